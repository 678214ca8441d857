//! How much memory this process may use.

use std::{fs, path::Path};

/// Three quarters of what the process may have.
pub fn default_memory_limit() -> u64 {
    available_memory() / 4 * 3
}

/// The tightest limit of the process's cgroups and its own, or else the host's memory.
fn available_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = process_limit(&fs::read_to_string("/proc/self/limits").unwrap_or_default());
    cgroup_limit(Path::new("/sys/fs/cgroup"), &membership).into_iter().chain(own).fold(system.total_memory(), u64::min)
}

/// What `ulimit -v` or `-d` leaves. Half of it goes to stacks, code and the allocator's own reservations.
fn process_limit(limits: &str) -> Option<u64> {
    let values =
        limits.lines().filter_map(|line| line.strip_prefix("Max address space").or(line.strip_prefix("Max data size")));
    values.filter_map(|rest| rest.split_whitespace().next()?.parse::<u64>().ok()).min().map(|limit| limit / 2)
}

/// A limit on any ancestor of the process's group applies too. A container sees its own group as the root.
fn cgroup_limit(mount: &Path, membership: &str) -> Option<u64> {
    let limits = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit =
            |group: &Path| fs::read_to_string(hierarchy.join(group).join(file)).ok()?.trim().parse::<u64>().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_soft_limit_on_address_space_counts() {
        assert_eq!(
            process_limit("Max data size  unlimited  unlimited  bytes\nMax address space  800  900  bytes\n"),
            Some(400)
        );
    }

    #[test]
    fn the_tightest_limit_on_the_way_to_the_root_applies() {
        let mount = tempfile::tempdir().unwrap();
        let files = [
            ("memory.max", "max\n"),
            ("pod/memory.max", "700\n"),
            ("pod/solver/memory.max", "900\n"),
            ("memory/memory.limit_in_bytes", "500\n"),
        ];
        for (path, limit) in files.map(|(name, limit)| (mount.path().join(name), limit)) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit(mount.path(), "0::/pod/solver\n"), Some(700));
        assert_eq!(cgroup_limit(mount.path(), "0::/\n"), None);
        assert_eq!(cgroup_limit(mount.path(), "5:cpu:/pod\n4:memory:/docker/abc\n"), Some(500));
    }
}
