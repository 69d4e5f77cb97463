//! The files that a command is to write, checked before any work is done.

use clap::ArgMatches;
use qnipm::{Error, ErrorKind, Result, Solver};
use std::path::{Path, PathBuf};

/// On the command line, this stands for standard input or standard output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The path by which the library writes to what the user named.
pub fn destination(path: &Path) -> &Path {
    if is_dash(path) { Path::new("/dev/stdout") } else { path }
}

/// Whether the name ends in `.lp`, before any ending for compression.
pub fn names_lp_file(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    ["", ".gz", ".bz2", ".zst"].iter().any(|ending| name.ends_with(&format!(".lp{ending}")))
}

/// The output flags that were given, each with its path.
pub struct Outputs<'a>(Vec<(&'static str, &'a Path)>);

impl<'a> Outputs<'a> {
    /// Fails if one of these flags names a file that cannot be written, or that is needed for something else.
    /// Only `--basis` may replace the starting basis.
    pub fn checked(
        arguments: &'a ArgMatches,
        flags: &[&'static str],
        model: &Path,
        start: Option<&Path>,
    ) -> Result<Self> {
        let given = |&flag: &&'static str| Some((flag, arguments.get_one::<PathBuf>(flag)?.as_path()));
        let outputs = Self(flags.iter().filter_map(given).collect());
        let model = if is_dash(model) { Place::of_stream(0) } else { Some(Place::of_file(model)) };
        let mut taken = vec![
            (model, "the model".to_owned()),
            (Place::of_stream(1), "standard output".to_owned()),
            (Place::of_stream(2), "standard error".to_owned()),
            (arguments.get_flag("json").then_some(Place::Dash), "--json".to_owned()),
        ];
        let start = start.map(Place::of_file);
        for &(flag, path) in &outputs.0 {
            let place = match Solver::check_output(destination(path))? {
                Some(file) => Some(Place::of_file(&file)),
                None if is_dash(path) => Some(Place::Dash),
                // A device or a pipe takes one thing after another.
                None => continue,
            };
            let owner = taken.iter().find(|(other, _)| *other == place).map(|(_, owner)| owner.as_str());
            if let Some(owner) = owner.or((place == start && flag != "basis").then_some("--start-basis")) {
                let path = if is_dash(path) { "standard output".as_ref() } else { path };
                let message = format!("{} cannot hold both {owner} and --{flag}", path.display());
                return Err(Error::new(ErrorKind::InvalidArgument, message));
            }
            taken.push((place, format!("--{flag}")));
        }
        Ok(outputs)
    }

    /// Each flag with the path to give the library.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &'a Path)> {
        self.0.iter().map(|&(flag, path)| (flag, destination(path)))
    }

    pub fn has(&self, flag: &str) -> bool {
        self.0.iter().any(|output| output.0 == flag)
    }

    pub fn take_standard_output(&self) -> bool {
        self.0.iter().any(|(_, path)| is_dash(path))
    }
}

/// What two spellings of one file have in common.
#[derive(PartialEq)]
enum Place {
    Dash,
    /// A device and an inode.
    #[cfg(unix)]
    Node(u64, u64),
    /// A canonical path.
    Named(PathBuf),
}

impl Place {
    fn of_file(path: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(metadata) = path.metadata() {
            return Self::of_node(&metadata);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        // The usual file systems of these two ignore case.
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        Self::Named(if ignores_case { path.to_string_lossy().to_lowercase().into() } else { path })
    }

    #[cfg(unix)]
    fn of_node(metadata: &std::fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self::Node(metadata.dev(), metadata.ino())
    }

    /// Where a standard stream leads, as after `< model.lp` or `> log`.
    #[cfg(unix)]
    fn of_stream(descriptor: i32) -> Option<Self> {
        // SAFETY: Rust's runtime sees to it that the three standard streams are open, and nothing closes them.
        let stream = unsafe { std::os::fd::BorrowedFd::borrow_raw(descriptor) };
        Some(Self::of_node(&std::fs::File::from(stream.try_clone_to_owned().ok()?).metadata().ok()?))
    }

    #[cfg(not(unix))]
    fn of_stream(_descriptor: i32) -> Option<Self> {
        None
    }
}
