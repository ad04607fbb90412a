//! Sizes, counts and times, as people write them and as they like to read them.

use std::time::Duration;

/// Splits `1.5G` into its number and its unit, in lower case.
fn split(text: &str) -> Option<(f64, String)> {
    let text = text.trim().replace('_', "");
    let (number, unit) = text.split_at(text.find(|first: char| first.is_alphabetic()).unwrap_or(text.len()));
    let number: f64 = number.trim().parse().ok()?;
    (number >= 0.0).then(|| (number, unit.to_lowercase()))
}

/// The power of 1000 or 1024 that a prefix stands for.
fn power(prefix: &str) -> Option<i32> {
    ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix).map(|power| power as i32)
}

pub(super) fn parse_size(text: &str) -> Result<usize, String> {
    let size = split(text).and_then(|(number, unit)| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
        Some((number * 1024f64.powi(power(prefix)?)) as usize)
    });
    size.filter(|&size| size > 0).ok_or_else(|| "expected a size above zero, such as 500K, 64M or 2G".to_owned())
}

pub(super) fn parse_count(text: &str) -> Result<u64, String> {
    let count = split(text).and_then(|(number, unit)| Some((number * 1000f64.powi(power(&unit)?)) as u64));
    count.ok_or_else(|| "expected a count, such as 5000, 20K or 3M".to_owned())
}

pub(super) fn parse_duration(text: &str) -> Result<Duration, String> {
    let seconds = split(text).and_then(|(number, unit)| match &*unit {
        "ms" => Some(number / 1000.0),
        "" | "s" => Some(number),
        "m" | "min" => Some(number * 60.0),
        "h" => Some(number * 3600.0),
        _ => None,
    });
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "expected a time above zero, such as 10 (seconds), 500ms or 2m".to_owned())
}

pub(super) fn show_size(bytes: usize) -> String {
    let power = (bytes.max(1).ilog2() / 10).min(4);
    let number = format!("{:.1}", bytes as f64 / 1024f64.powi(power as i32));
    format!("{} {}", number.trim_end_matches(".0"), ["B", "KiB", "MiB", "GiB", "TiB"][power as usize])
}

pub(super) fn show_duration(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds < 1.0 => format!("{:.1} ms", seconds * 1000.0),
        seconds => format!("{seconds:.2} s"),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::{parse_count, parse_duration, parse_size, show_size};

    #[test]
    fn sizes_are_binary_in_any_spelling() {
        for spelling in ["64M", "64m", "64MB", "64 MiB", "65536K", "0.0625G", "67_108_864"] {
            assert_eq!(parse_size(spelling), Ok(64 << 20), "{spelling}");
        }
        for spelling in ["", "M", "0", "-1G", "12Q", "nan", "1e"] {
            assert!(parse_size(spelling).is_err(), "{spelling}");
        }
        assert_eq!([show_size(0), show_size(1536), show_size(64 << 20)], ["0 B", "1.5 KiB", "64 MiB"]);
    }

    #[test]
    fn counts_are_decimal() {
        assert_eq!(parse_count("20K"), Ok(20_000));
        assert_eq!(parse_count("0"), Ok(0));
    }

    #[test]
    fn a_bare_time_is_in_seconds() {
        assert_eq!(parse_duration("1.5"), Ok(Duration::from_millis(1500)));
        assert_eq!(parse_duration("250ms"), Ok(Duration::from_millis(250)));
        assert!(parse_duration("0").is_err() && parse_duration("soon").is_err());
    }
}
