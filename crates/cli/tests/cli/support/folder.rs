//! A temporary folder of files, in which the binary is run.

use std::{fs, path::Path};

use serde_json::Value;
use tempfile::TempDir;

use super::{Run, command};

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// With a copy of the shipped examples.
    pub fn of_examples() -> Self {
        let (folder, examples) = (Self::with(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples"));
        for path in fs::read_dir(examples).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
            fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
        }
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// The arguments are separated by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        command().current_dir(self.path()).args(arguments.split(' ')).output().unwrap().into()
    }

    /// What it prints with `--format json`: one value, or one for each line.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Vec<Value> {
        let Run { stdout, stderr, .. } = self.run(&format!("{arguments} --format json"));
        assert!(!stdout.is_empty(), "{stderr}");
        serde_json::Deserializer::from_str(&stdout).into_iter().map(Result::unwrap).collect()
    }
}
