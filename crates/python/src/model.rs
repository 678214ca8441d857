//! A model, from a file, a serialized message or an adapter's draft.

use std::{path::PathBuf, sync::Arc};

use anyhow::Context;
use optverify_formats::{Reader, Sense, parts::Subject};
use pyo3::{prelude::*, pybacked::PyBackedBytes};

use crate::{draft::Draft, work};

#[derive(FromPyObject)]
#[allow(clippy::large_enum_variant, reason = "there is one for each call")]
enum Source {
    Encoded(PyBackedBytes),
    Path(PathBuf),
    /// An `MPModelProto`, in a tuple of one.
    MpModel((PyBackedBytes,)),
    Draft(Draft),
}

/// With the code page of this label, if there is one.
pub(crate) fn reader(encoding: Option<&str>) -> anyhow::Result<Reader> {
    let Some(label) = encoding else { return Ok(Reader::new()) };
    Reader::new().legacy_encoding(label).with_context(|| format!("`{label}` is not a known encoding"))
}

#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Model(pub Arc<optverify_formats::Model>);

#[pymethods]
impl Model {
    /// `is_for_proof` is whether the file's every digit may matter.
    #[new]
    fn new(
        py: Python<'_>,
        source: Source,
        maximize: Option<bool>,
        is_for_proof: bool,
        encoding: Option<String>,
    ) -> PyResult<Self> {
        let sense = maximize.map(|maximize| if maximize { Sense::Maximize } else { Sense::Minimize });
        let model = work::run(py, move |task| {
            let reader = reader(encoding.as_deref())?.count_lost_digits(is_for_proof);
            let files = task.files(sense.into_iter().fold(reader, Reader::sense));
            let model = match source {
                Source::Path(path) => files.read(&path, Reader::model)?,
                Source::MpModel((bytes,)) => {
                    files.observed("the model", |reader| reader.mp_model("the model", &bytes))?
                }
                Source::Encoded(bytes) => optverify_formats::Model::from_encoded(bytes.to_vec()),
                Source::Draft(draft) => draft.to_model()?,
            };
            Ok(sense.into_iter().fold(model, optverify_formats::Model::with_sense))
        })?;
        Ok(Self(Arc::new(model)))
    }

    fn has_variable(&self, name: &str) -> bool {
        Subject::Variables.has(&self.0, name)
    }

    /// Whether any variable has a name.
    fn has_names(&self) -> bool {
        Subject::Variables.has_names(&self.0)
    }
}
