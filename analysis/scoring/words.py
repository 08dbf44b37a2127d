"""Numbers as a sentence has them."""


def hours_and_minutes(minute_count: float) -> str:
    return "{} h {:02} min".format(*divmod(round(minute_count), 60))


def count_of(number: float, noun: str) -> str:
    return f"{number:.0f} {noun}" + "s" * (round(number) != 1)


def duration(minute_count: float) -> str:
    if round(minute_count) < 60:
        return count_of(minute_count, "minute")
    return hours_and_minutes(minute_count)
