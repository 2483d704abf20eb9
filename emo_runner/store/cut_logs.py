"""Finding the logs of the record that have lost their end, as in a copy that broke off."""

from emo_runner.models.record.log import Log, logs_in
from emo_runner.models.record.record import series_of
from emo_runner.store.folder import Folder, record_path


def cut_logs(folder: Folder, model: str) -> list[Log]:
    """A log alone cannot show that, since a killed run's has no end either. A stored run's has."""
    *before_force, since_force = map(logs_in, series_of(record_path(folder.path, model)))
    last_tries = {log.run: log for log in since_force}
    for logs in before_force:
        for log in logs:  # what is stored may be from this try
            last_tries.pop(log.run, None)
    return [
        log
        for run, log in last_tries.items()
        if folder.run_path(run).exists() and log.lacks_end_mark()
    ]
