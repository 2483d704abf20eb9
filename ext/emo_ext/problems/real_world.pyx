"""RE and CRE (Tanabe and Ishibuchi 2020). Published results rest on the slips marked below."""
from libc.math cimport M_PI, M_SQRT2, copysign, exp, fabs, log, pow, rint, sqrt

from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport cos_turns, raised, square
from emo_ext.rng cimport Rng, scrambled, uniform

# Writes the objectives and then the constraints. Variables count from 1, as in the paper.
ctypedef void (*Design)(const double* x, double* f) noexcept

# By RE number: the variables, the objectives without the violation, and the constraints.
_SIZES = {
    21: (4, 2, 0), 22: (3, 1, 2), 23: (4, 1, 3), 24: (2, 1, 4), 25: (3, 1, 6), 31: (3, 2, 3),
    32: (4, 2, 4), 33: (4, 2, 4), 34: (5, 3, 0), 35: (7, 2, 11), 36: (4, 2, 1), 37: (4, 3, 0),
    41: (7, 3, 10), 42: (6, 3, 9), 61: (3, 5, 7), 91: (7, 9, 0),
}


cdef class RealWorld(Numbered):
    """Unless it is `constrained`, a problem's violation is its last objective."""
    cdef Design design
    cdef Py_ssize_t inherent, limits
    cdef bint noisy
    cdef Rng rng

    def __init__(self, int number, bint constrained, bint noise):
        variables, self.inherent, self.limits = _SIZES[number]
        Numbered.__init__(self, number, 91, variables, variables,
                          self.inherent + (self.limits > 0 and not constrained),
                          self.limits * constrained)
        self.design, self.noisy = design_of(number), noise and number == 91

    def seed(self, seed):
        if self.noisy:  # scrambled, to be unrelated to the solver's numbers
            self.rng = Rng(scrambled(seed + 1) >> 1)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double[12] point
        cdef double[13] values
        cdef Py_ssize_t k
        for k in range(self.variables):
            point[k + 1] = x[k]
        for k in range(8, 12):
            point[k] = 0 if self.rng is None else normal(self.rng)
        self.design(point, values)
        for k in range(self.inherent + self.details):
            f[k] = values[k]
        if self.objectives > self.inherent:
            f[self.inherent] = 0
            for k in range(self.limits):
                f[self.inherent] += max(values[self.inherent + k], 0.0)
        return self.judge(f)


cdef double normal(Rng rng) noexcept:
    cdef double radius = sqrt(-2 * log(1 - uniform(rng)))
    return radius * cos_turns(uniform(rng))


cdef double nearest(double x, const double* options, Py_ssize_t count) noexcept:
    cdef Py_ssize_t k = 0
    while k + 1 < count and fabs(options[k + 1] - x) < fabs(options[k] - x):
        k += 1
    return options[k]


cdef void four_bar_truss(const double* x, double* f) noexcept:
    f[0] = 200 * (2 * x[1] + M_SQRT2 * x[2] + sqrt(x[3]) + x[4])
    f[1] = 0.02 * (1 / x[1] + M_SQRT2 / x[2] - M_SQRT2 / x[3] + 1 / x[4])


# A slip: 3.10 was typed with a comma, which gave 10 in its place.
cdef double[76] BAR_AREAS = [
    0.2, 0.31, 0.4, 0.44, 0.6, 0.62, 0.79, 0.8, 0.88, 0.93, 1, 1.2, 1.24, 1.32, 1.4, 1.55, 1.58,
    1.6, 1.76, 1.8, 1.86, 2, 2.17, 2.2, 2.37, 2.4, 2.48, 2.6, 2.64, 2.79, 2.8, 3, 3.08, 3.16, 3.41,
    3.52, 3.6, 3.72, 3.95, 3.96, 4, 4.03, 4.2, 4.34, 4.4, 4.65, 4.74, 4.8, 4.84, 5, 5.28, 5.4, 5.53,
    5.72, 6, 6.16, 6.32, 6.6, 7.11, 7.2, 7.8, 7.9, 8, 8.4, 8.69, 9, 9.48, 10, 10.27, 11, 11.06,
    11.85, 12, 13, 14, 15]


cdef void concrete_beam(const double* x, double* f) noexcept:
    cdef double area = nearest(x[1], BAR_AREAS, 76), width = max(x[2], 1e-12)
    f[0] = 29.4 * area + 0.6 * x[2] * x[3]
    f[1] = 180 + 7.735 * area * area / width - area * x[3]
    f[2] = x[3] / width - 4


cdef void pressure_vessel(const double* x, double* f) noexcept:
    cdef double shell = rint(x[1]) / 16, head = rint(x[2]) / 16, radius = x[3], length = x[4]
    f[0] = (0.6224 * shell * radius * length + 1.7781 * head * square(radius)
            + square(shell) * (3.1661 * length + 19.84 * radius))
    f[1], f[2] = 0.0193 * radius - shell, 0.00954 * radius - head
    f[3] = 1296000 - M_PI * square(radius) * (length + 4 * radius / 3)


cdef void hatch_cover(const double* x, double* f) noexcept:
    cdef double stress = 4500 / (x[1] * x[2])
    f[0] = x[1] + 120 * x[2]
    f[1], f[2] = stress / 700 - 1, 4 / x[2] - 1
    f[3], f[4] = 562 / (1050 * x[1] * square(x[2])) - 1, stress / (7000 * square(x[1])) - 1


cdef double[19] GAUGES = [0.092, 0.105, 0.12, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225,
                          0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]


cdef void coil_spring(const double* x, double* f) noexcept:
    cdef double coils = rint(x[1]), wire = nearest(x[3], GAUGES, 19), index = x[2] / wire
    cdef double wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    cdef double stiffness = 11.5e6 * raised(wire, 4) / (8 * coils * raised(x[2], 3))
    f[0] = square(M_PI * wire) * x[2] * (coils + 2) / 4
    f[1] = 8000 * wahl * x[2] / (M_PI * raised(wire, 3)) - 189000
    f[2] = 1000 / stiffness + 1.05 * (coils + 2) * wire - 14
    f[3], f[4], f[5], f[6] = 3 - index, 300 / stiffness - 6, 0, 700 / stiffness - 1.25


cdef void two_bar_truss(const double* x, double* f) noexcept:
    cdef double far = sqrt(16 + square(x[3])), near = sqrt(1 + square(x[3]))
    f[0], f[1] = far * x[1] + near * x[2], 20 * far / (x[1] * x[3])
    f[2], f[3], f[4] = f[0] - 0.1, f[1] - 1e5, 80 * near / (x[2] * x[3]) - 1e5


cdef void welded_beam(const double* x, double* f) noexcept:
    cdef double offset = square(x[1] + x[3]) / 4, arm = sqrt(square(x[2]) / 4 + offset)
    cdef double direct = 6000 / (M_SQRT2 * x[1] * x[2])
    cdef double torsion = direct * (14 + x[2] / 2) * arm / (2 * (square(x[2]) / 12 + offset))
    f[0] = 1.10471 * square(x[1]) * x[2] + 0.04811 * x[3] * x[4] * (14 + x[2])
    f[1] = 2.1952 / (x[4] * raised(x[3], 3))
    f[2] = sqrt(square(direct) + direct * torsion * x[2] / arm + square(torsion)) - 13600
    f[3], f[4] = 504000 / (x[4] * square(x[3])) - 30000, x[1] - x[4]
    f[5] = 6000 - 4.013 * 30e6 / 1176 * x[3] * raised(x[4], 3) * (1 - sqrt(0.625) * x[3] / 28)


cdef void disc_brake(const double* x, double* f) noexcept:
    cdef double ring = (x[2] - x[1]) * (x[2] + x[1])
    # (x2^3 - x1^3) / ring, in a form that also holds where the radii are equal.
    cdef double lever = (square(x[1]) + x[1] * x[2] + square(x[2])) / (x[1] + x[2])
    f[0], f[1] = 4.9e-5 * ring * (x[4] - 1), 9.82e6 / (x[3] * x[4] * lever)
    ring = copysign(max(fabs(ring), 1e-12), ring)
    f[2], f[3] = 20 - x[2] + x[1], x[3] / (3.14 * ring) - 0.4
    f[4], f[5] = 2.22e-3 * x[3] * lever / ring - 1, 900 - 0.0266 * x[3] * x[4] * lever


cdef void crashworthiness(const double* x, double* f) noexcept:
    f[0] = (1640.2823 + 2.3573285 * x[1] + 2.3220035 * x[2] + 4.5688768 * x[3] + 7.7213633 * x[4]
            + 4.4559504 * x[5])
    f[1] = (6.5856 + x[1] * (1.15 - 0.1106 * x[1] - 0.3695 * x[4] + 0.0861 * x[5])
            + x[2] * (0.3628 * x[4] - 1.0427) + x[3] * (0.9738 - 0.3437 * x[3])
            + x[4] * (0.8364 + 0.1764 * x[4]))
    f[2] = (-0.0551 + x[1] * (0.0181 - 0.0073 * x[2])
            + x[2] * (0.1024 - 0.0241 * x[2] + 0.024 * x[3] - 0.0118 * x[4])
            + x[3] * (0.0421 - 0.0204 * x[4] - 0.008 * x[5]) + 0.0109 * square(x[4]))


cdef void speed_reducer(const double* x, double* f) noexcept:
    cdef double teeth = rint(x[3]), pitch = teeth * x[2]
    f[0] = (0.7854 * x[1] * square(x[2]) * (10 * square(teeth) / 3 + 14.933 * teeth - 43.0934)
            + square(x[6]) * (7.477 * x[6] + 0.7854 * x[4] - 1.508 * x[1])
            + square(x[7]) * (7.477 * x[7] + 0.7854 * x[5] - 1.508 * x[1]))
    f[1] = 10 * sqrt(square(745 * x[4] / pitch) + 1.69e7) / raised(x[6], 3)
    f[2], f[3] = 1 / (x[1] * x[2] * pitch) - 1 / 27.0, 1 / (x[1] * square(pitch)) - 1 / 397.5
    f[4] = raised(x[4], 3) / (pitch * raised(x[6], 4)) - 1 / 1.93
    f[5] = raised(x[5], 3) / (pitch * raised(x[7], 4)) - 1 / 1.93
    f[6], f[7], f[8] = pitch - 40, x[1] / x[2] - 12, 5 - x[1] / x[2]
    f[9], f[10], f[11] = 1.9 - x[4] + 1.5 * x[6], 1.9 - x[5] + 1.1 * x[7], f[1] - 1300
    f[12] = 10 * sqrt(square(745 * x[5] / pitch) + 1.575e8) / raised(x[7], 3) - 1100


cdef void gear_train(const double* x, double* f) noexcept:
    f[0] = fabs(6.931 - rint(x[3]) * rint(x[4]) / (rint(x[1]) * rint(x[2])))
    f[1], f[2] = rint(max(x[1], x[2], x[3], x[4])), f[0] / 6.931 - 0.5


cdef void rocket_injector(const double* x, double* f) noexcept:
    cdef double a = x[1], b = x[2], c = x[3], d = x[4]
    f[0] = (0.692 + a * (0.477 - 0.167 * a - 0.0129 * b - 0.0634 * c - 0.0521 * d)
            + b * (-0.687 + 0.0796 * b - 0.0257 * c + 0.00156 * d)
            + c * (-0.08 + 0.0877 * c + 0.00198 * d) + d * (-0.065 + 0.0184 * d))
    f[1] = (0.153 + a * (-0.322 + 0.175 * a + 0.0185 * b - 0.251 * c + 0.0134 * d)
            + b * (0.396 - 0.0701 * b + 0.179 * c + 0.0296 * d)
            + c * (0.424 + 0.015 * c + 0.0752 * d) + d * (0.0226 + 0.0192 * d))
    f[2] = (0.37 + a * (-0.205 - 0.135 * a + 0.0141 * b + 0.208 * c + 0.353 * d)
            + b * (0.0307 + 0.0998 * b - 0.0301 * c)
            + c * (0.108 - 0.226 * c - 0.0497 * d) + d * (1.019 - 0.423 * d)
            + a * (a * (0.202 * b - 0.281 * c) - b * (0.342 * b + 0.281 * c) - 0.184 * d * d)
            + b * c * (0.281 * c - 0.245 * b))


cdef inline double car_weight(const double* x, double per_x5) noexcept:
    return (1.98 + 4.9 * x[1] + 6.67 * x[2] + 6.98 * x[3] + 4.01 * x[4] + per_x5 * x[5]
            + 0.00001 * x[6] + 2.73 * x[7])


cdef void side_impact(const double* x, double* f) noexcept:
    cdef double pillar = 10.58 - 0.674 * x[1] * x[2] - 0.67275 * x[2]
    cdef double door = 16.45 - 0.489 * x[3] * x[7] - 0.843 * x[5] * x[6]
    f[0], f[1] = car_weight(x, 1.78), 4.72 - 0.5 * x[4] - 0.19 * x[2] * x[3]
    f[2], f[3] = (pillar + door) / 2, 0.16 - 0.3717 * x[2] * x[4] - 0.0092928 * x[3]
    f[4] = (-0.059 - x[1] * (0.0159 * x[2] + 0.06486) - 0.019 * x[2] * x[7] + 0.0144 * x[3] * x[5]
            + 0.0154464 * x[6])
    f[5] = (-0.106 + x[5] * (0.00817 - 0.00364 * x[6]) - 0.0587118 * x[1] + 0.030408 * x[3]
            + x[2] * (0.03099 * x[6] - 0.018 * x[7] - 0.018 * x[2]))
    f[6] = 0.42 + x[2] * (0.227 * x[2] - 0.61) - 0.031296 * x[3] - 0.031872 * x[7]
    f[7] = -3.02 + 3.818 * x[3] - 4.2 * x[1] * x[2] + 1.27296 * x[6] - 2.68065 * x[7]
    f[8] = 3.31728 + 2.95 * x[3] - x[2] * (5.057 * x[1] + 3.795) - 3.4431 * x[7]
    f[9] = 14.36 - 9.9 * x[2] - 4.4505 * x[1]
    f[10], f[11], f[12] = f[1] - 4, pillar - 9.9, door - 15.7


cdef void bulk_carrier(const double* x, double* f) noexcept:
    cdef double length = x[1], beam = x[2], depth = x[3], draught = x[4], knots = x[5], block = x[6]
    cdef double displacement = 1.025 * length * beam * draught * block
    cdef double froude = 0.5144 * knots / sqrt(9.8065 * length)
    cdef double power = pow(displacement, 2 / 3.0) * raised(knots, 3) / (
        (4977.06 * block - 8105.61) * block + 4456.51
        + froude * ((12817 - 10847.2 * block) * block - 6960.32))
    cdef double steel = 0.034 * pow(length, 1.7) * pow(beam, 0.7) * pow(depth, 0.4) * sqrt(block)
    cdef double outfit = pow(length, 0.8) * pow(beam, 0.6) * pow(depth, 0.3) * pow(block, 0.1)
    cdef double empty = steel + outfit + 0.17 * pow(power, 0.9), deadweight = displacement - empty
    cdef double days = 5000 * knots / 24  # a slip: the miles should be divided by the speed
    cdef double fuel = 0.00456 * power + 0.2
    cdef double cargo = deadweight - fuel * (days + 5) - 2 * sqrt(deadweight)
    cdef double trips = 350 / (days + cargo / 4000 + 1)
    f[0] = (0.26 * (2000 * pow(steel, 0.85) + 3500 * outfit + 2400 * pow(power, 0.8))
            + 40000 * pow(deadweight, 0.3)
            + trips * (105 * fuel * days + 6.3 * pow(deadweight, 0.8))) / (cargo * trips)
    f[1], f[2] = empty, -cargo * trips
    f[3], f[4], f[5] = 6 - length / beam, length / depth - 15, length / draught - 19
    f[6], f[7] = draught - 0.45 * pow(deadweight, 0.31), draught - 0.7 * depth - 0.7
    f[8], f[9], f[10] = deadweight - 500000, 3000 - deadweight, froude - 0.32
    f[11] = (0.07 * beam + 1 + 0.52 * depth - 0.53 * draught
             - (0.085 * block - 0.002) * square(beam) / (draught * block))


cdef void water_resources(const double* x, double* f) noexcept:
    cdef double p = x[1] * x[2]
    f[0], f[1] = 106780.37 * (x[2] + x[3]) + 61704.67, 3000 * x[1]
    f[2] = 305700.0 * 2289 * x[2] / pow(137.34, 0.65)
    f[3], f[4] = 572250 * exp(2.74 - 39.75 * x[2] + 9.9 * x[3]), 25 * (1.39 / p + 4940 * x[3] - 80)
    f[5], f[6] = 0.00139 / p + 4.94 * x[3] - 1.08, 0.000306 / p + 1.082 * x[3] - 1.0986
    f[7], f[8] = 12.307 / p + 49408.24 * x[3] - 45948.98, 2.098 / p + 8046.33 * x[3] - 16696.71
    f[9] = 2.138 / p + 7883.39 * x[3] - 10705.04
    f[10] = 0.417 * p + 1721.26 * x[3] - 2136.54  # a slip: the others divide by p
    f[11] = 0.164 / p + 631.13 * x[3] - 604.48


cdef void car_cab(const double* x, double* f) noexcept:
    """Four standard normal numbers follow the seven variables."""
    cdef double a = 0.345 + 0.006 * x[8], b = 0.192 + 0.006 * x[9], c = 10 * x[10], d = 10 * x[11]
    cdef Py_ssize_t k
    f[0] = car_weight(x, 1.75)
    f[1] = 1.16 - x[2] * (0.3717 * x[4] + 0.00931 * c) - 0.484 * x[3] * b + 0.01343 * x[6] * c
    f[2] = (0.261 - x[1] * (0.0159 * x[2] + 0.188 * a) - 0.019 * x[2] * x[7] + 0.08045 * x[6] * b
            + x[5] * (0.0144 * x[3] + 0.87570001 * c)  # a slip: a thousand times too large
            + d * (0.00139 * a + 0.00001575 * c)) / 0.32
    f[3] = (0.214 + x[5] * (0.00817 - 0.00364 * x[6] + 0.0007715 * c)
            - x[1] * (0.131 * a + 0.0704 * b) + x[3] * (0.0208 * a + 0.121 * b)
            + x[2] * (0.03099 * x[6] - 0.018 * x[7] - 0.018 * x[2])
            + c * (0.00184 * b - 0.0005354 * x[6]) + 0.00121 * a * d) / 0.32
    f[4] = (0.74 + x[2] * (0.227 * x[2] - 0.61) + x[3] * (0.001232 * c - 0.163 * a)
            - 0.166 * x[7] * b) / 0.32
    f[5] = (109.2 + 6.768 * x[3] - x[2] * (9.257 * x[1] + 9.9) + 6.63 * x[6] * b
            + a * (22 * b - 12.9 * x[1] - 11 * x[2] - 17.75 * x[7])
            + c * (0.1792 + 0.1107 * x[3] - 0.0008 * x[5] + 0.32 * b)) / 96
    f[6] = (4.72 - 0.5 * x[4] - 0.19 * x[2] * x[3] + c * (0.009325 * x[6] - 0.0122 * x[4])
            + 0.000191 * d * d) / 4
    f[7] = (10.58 - x[2] * (0.674 * x[1] + 1.95 * a)
            + c * (0.02054 * x[3] - 0.0198 * x[4] + 0.028 * x[6])) / 9.9
    f[8] = (16.45 - 0.489 * x[3] * x[7] - 0.843 * x[5] * x[6] + b * (0.0432 * c - 0.0556 * d)
            - 0.000786 * d * d) / 15.7
    for k in range(1, 9):
        f[k] = max(f[k], 0.0)


cdef Design design_of(int number) except NULL:
    cdef Design[16] designs = [
        four_bar_truss, concrete_beam, pressure_vessel, hatch_cover, coil_spring, two_bar_truss,
        welded_beam, disc_brake, crashworthiness, speed_reducer, gear_train, rocket_injector,
        side_impact, bulk_carrier, water_resources, car_cab]
    return designs[<Py_ssize_t>sorted(_SIZES).index(number)]
