//! How much memory a run or a compilation may take when nobody says.

use std::path::Path;
use std::sync::LazyLock;

/// For systems that tell nothing about their memory.
const FALLBACK: u64 = 4 << 30;

static PHYSICAL_LIMIT: LazyLock<u64> = LazyLock::new(|| physical_limit(&read_file));

type Reader<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// Half of what the machine or the container has, and at most a third of the address space that the process may map.
pub(crate) fn default_limit() -> usize {
    usize::try_from(within_address_space(&read_file, *PHYSICAL_LIMIT)).unwrap_or(usize::MAX / 4)
}

/// Half of what the machine or the container has.
pub(crate) fn machine_limit() -> usize {
    usize::try_from(*PHYSICAL_LIMIT).unwrap_or(usize::MAX / 4)
}

fn read_file(path: &Path) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

fn within_address_space(read: Reader<'_>, limit: u64) -> u64 {
    // Stacks, the allocator's arenas and growing tables all take address space beyond the memory that is counted.
    let mapped = ["Max address space", "Max data size"].map(|limit| number_after(read, "/proc/self/limits", limit));
    mapped.into_iter().flatten().map(|bytes| bytes / 3).fold(limit, u64::min)
}

fn physical_limit(read: Reader<'_>) -> u64 {
    let machine = number_after(read, "/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes * 1024);
    machine.into_iter().chain(container_limit(read)).min().map_or(FALLBACK, |bytes| bytes / 2)
}

fn number_after(read: Reader<'_>, file: &str, prefix: &str) -> Option<u64> {
    let text = read(Path::new(file))?;
    text.lines().find_map(|line| line.strip_prefix(prefix)?.split_whitespace().next()?.parse().ok())
}

/// The tightest limit of the process's control group and those above it, in either version of the hierarchy.
fn container_limit(read: Reader<'_>) -> Option<u64> {
    let groups = read(Path::new("/proc/self/cgroup"))?;
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        folders.filter_map(|folder| read(&Path::new(root).join(folder).join(file))?.trim().parse().ok()).min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::{FALLBACK, physical_limit, within_address_space};

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal:  8000 kB\nMemFree: 1 kB\n");

    fn limit(files: &[(&str, &str)]) -> u64 {
        let read =
            |path: &Path| files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| text.to_string());
        within_address_space(&read, physical_limit(&read))
    }

    #[test]
    fn a_run_gets_half_of_the_machine() {
        assert_eq!(limit(&[MACHINE]), 4000 * 1024);
        assert_eq!(limit(&[]), FALLBACK);
    }

    #[test]
    fn the_tightest_control_group_counts() {
        let unlimited = ("/sys/fs/cgroup/pod/job/memory.max", "max\n");
        let parent = ("/sys/fs/cgroup/pod/memory.max", "6000\n");
        assert_eq!(limit(&[MACHINE, ("/proc/self/cgroup", "0::/pod/job\n"), unlimited, parent]), 3000);
        let old = ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n");
        assert_eq!(limit(&[MACHINE, ("/proc/self/cgroup", "3:cpu:/\n2:memory:/job\n"), old]), 2000);
    }

    #[test]
    fn a_limit_on_address_space_counts() {
        let limits = "Max data size  unlimited  unlimited  bytes\nMax address space  9000  unlimited  bytes\n";
        assert_eq!(limit(&[MACHINE, ("/proc/self/limits", limits)]), 3000);
    }
}
