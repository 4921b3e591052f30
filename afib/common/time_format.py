"""Write times and durations."""


def format_duration(seconds: float) -> str:
    """Write a length of time as people say it: 45 s, 3 min 20 s, 9 h 5 min."""
    minutes, remaining_s = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min" if minutes else f"{hours} h"
    if minutes:
        return f"{minutes} min {remaining_s} s" if remaining_s else f"{minutes} min"
    return f"{remaining_s} s"


def format_timestamp(seconds: float, decimals: int = 0) -> str:
    """Write a time from the start of a recording as 1:05:09. Every page, plot and report writes it so."""
    minutes, remaining_s = divmod(round(max(float(seconds), 0), decimals), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{remaining_s:0{decimals + 3 if decimals else 2}.{decimals}f}"


def format_span(start_s: float, end_s: float) -> str:
    return f"{format_timestamp(start_s)} to {format_timestamp(end_s)}"
