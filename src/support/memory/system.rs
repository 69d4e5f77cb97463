//! What the operating system says about the memory that is left.

use std::path::Path;

/// glibc's `DEFAULT_MMAP_THRESHOLD_MAX`, above which a new block is mapped by itself.
#[cfg(target_os = "linux")]
const LARGEST_FROM_HEAP: usize = 32 << 20;

/// The files in which one version of Linux's control groups reports a group's memory.
struct Controller {
    mount: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The keys of `memory.stat` for the file cache, which counts as usage but gives way to the process.
    file_cache: [&'static str; 2],
}

const CGROUP_V1: Controller = Controller {
    mount: "sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    file_cache: ["total_active_file", "total_inactive_file"],
};
const CGROUP_V2: Controller = Controller {
    mount: "sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    file_cache: ["active_file", "inactive_file"],
};

/// Whether an allocation of `bytes` succeeds. It is given back untouched.
pub(super) fn grants(bytes: usize) -> bool {
    // When glibc's malloc fails, it tries a new arena, which takes 64 MB of address space for good. So
    // the kernel is asked directly for the sizes that malloc would pass on to it anyway.
    #[cfg(target_os = "linux")]
    if bytes > LARGEST_FROM_HEAP {
        let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: the mapping is new, and nothing else knows of it.
        return unsafe {
            let mapping = libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0);
            mapping != libc::MAP_FAILED && libc::munmap(mapping, bytes) == 0
        };
    }
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// The bytes that this process can still touch without being killed, if the system tells. Windows
/// does not overcommit, so there a granted allocation is proof enough.
pub(super) fn room() -> Option<u64> {
    let linux = if cfg!(target_os = "linux") { linux_room(Path::new("/")) } else { None };
    linux.into_iter().chain(physical_memory()).min()
}

/// The least of what the machine has free and what each control group around the process has left.
fn linux_room(root: &Path) -> Option<u64> {
    let machine = read(root, "proc/meminfo")
        .and_then(|info| Some(1024 * (value(&info, "MemAvailable:")? + value(&info, "SwapFree:")?)));
    let membership = read(root, "proc/self/cgroup").unwrap_or_default();
    let groups = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let controller = match controllers {
            "" => CGROUP_V2,
            _ if controllers.split(',').any(|name| name == "memory") => CGROUP_V1,
            _ => return None,
        };
        // A container may see its own group at the mount point, which is the last of the ancestors.
        let mount = root.join(controller.mount);
        Path::new(group).ancestors().filter_map(|group| group_room(&mount.join(group), &controller)).min()
    });
    groups.chain(machine).min()
}

/// `None` for a group that is absent, or whose limit is the word `max`.
fn group_room(folder: &Path, controller: &Controller) -> Option<u64> {
    let number = |name: &str| read(folder, name)?.trim().parse::<u64>().ok();
    // Version 1 writes the absence of a limit as a number near 2⁶³.
    let limit = number(controller.limit).filter(|&limit| limit < 1 << 62)?;
    let statistics = read(folder, "memory.stat").unwrap_or_default();
    let file_cache = controller.file_cache.iter().filter_map(|key| value(&statistics, key)).sum();
    Some(limit.saturating_sub(number(controller.usage)?.saturating_sub(file_cache)))
}

fn read(folder: &Path, name: &str) -> Option<String> {
    std::fs::read_to_string(folder.join(name)).ok()
}

/// The number that follows `key` at the start of a line.
fn value(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

#[cfg(unix)]
fn physical_memory() -> Option<u64> {
    // SAFETY: sysconf takes no pointers and changes nothing.
    let (pages, size) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    u64::try_from(pages).ok()?.checked_mul(u64::try_from(size).ok()?)
}

#[cfg(not(unix))]
fn physical_memory() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The room on a machine with 9000 KiB free and these further files.
    fn room_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let machine = ("proc/meminfo", "MemTotal: 99000 kB\nMemAvailable:    8000 kB\nSwapFree: 1000 kB\n");
        for (name, text) in files.iter().chain([&machine]) {
            std::fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(name), text).unwrap();
        }
        linux_room(root.path())
    }

    #[test]
    fn memory_in_use_is_not_room() {
        assert_eq!(room_with(&[]), Some(9000 * 1024));
    }

    #[test]
    fn the_tightest_control_group_counts_less_its_file_cache() {
        let batch_job = [
            ("proc/self/cgroup", "0::/job/step/task\n"),
            ("sys/fs/cgroup/job/step/task/memory.max", "max\n"),
            ("sys/fs/cgroup/job/step/memory.max", "5000\n"),
            ("sys/fs/cgroup/job/step/memory.current", "1000\n"),
            ("sys/fs/cgroup/job/memory.max", "6000\n"),
            ("sys/fs/cgroup/job/memory.current", "4000\n"),
            ("sys/fs/cgroup/job/memory.stat", "anon 3500\ninactive_file 300\nactive_file 200\n"),
        ];
        assert_eq!(room_with(&batch_job), Some(2500));
        let container = |limit| {
            room_with(&[
                ("proc/self/cgroup", "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n0::/\n"),
                ("sys/fs/cgroup/memory/memory.limit_in_bytes", limit),
                ("sys/fs/cgroup/memory/memory.usage_in_bytes", "3000\n"),
                ("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 100\n"),
            ])
        };
        assert_eq!(
            ["7000\n", "10\n", "9223372036854771712\n"].map(container),
            [4100, 0, 9000 * 1024].map(Some)
        );
    }
}
