/* sin(pi p / 2) by its Taylor series, for one number or a vector. shapes.pxd documents it. */
#ifndef EMO_SINES_H
#define EMO_SINES_H

/* Given p, and its second, fourth and eighth powers. */
#define EMO_SINE_SERIES(p, a, b, c) ((p) * ( \
    ((1.5707963267948966 - 0.6459640975062463 * (a)) \
     + (b) * (0.07969262624616705 - 0.004681754135318688 * (a))) \
    + (c) * (((0.00016044118478735983 - 3.598843235212085e-06 * (a)) \
              + (b) * (5.692172921967927e-08 - 6.688035109811468e-10 * (a))) \
             + (c) * ((6.0669357311061955e-12 - 4.377065467313742e-14 * (a)) \
                      + (b) * 2.571422892860474e-16))))

/* Within 2^-27 of the top the sine rounds to 1, but the sum of the series may not. */
#define EMO_NEAR_THE_TOP (1 - 0x1p-27)

static inline double emo_quarter_sine(double p) {
    double a = p * p, b = a * a, c = b * b, series = EMO_SINE_SERIES(p, a, b, c);
    return p > EMO_NEAR_THE_TOP ? 1 : 1 < series ? 1 : series;
}
#endif
