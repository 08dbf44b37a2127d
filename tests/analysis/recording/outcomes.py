"""A property of damaged files that cannot pass by refusing them all."""

from hypothesis import given, settings

from analysis import RecordingError


def check_damaged_files(damages, read, check, *, examples):
    """Each damage is refused, or read and checked. One in twenty must be read."""
    was_read = []

    @settings(max_examples=examples)
    @given(damages)
    def read_or_refuse(damage):
        try:
            recording = read(damage)
        except RecordingError:
            was_read.append(False)
        else:
            was_read.append(True)
            check(recording)

    read_or_refuse()
    assert sum(was_read) >= 0.05 * len(was_read)
