//! A report, for Python to show and to store.

use optverify_proto::v1;
use optverify_report::{json, text};
use prost::Message;
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::buffers::dense;

#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Report(pub v1::Report);

#[pymethods]
impl Report {
    /// From a serialized `Report` message.
    #[new]
    fn new(encoded: &[u8]) -> PyResult<Self> {
        v1::Report::decode(encoded).map(Self).map_err(|cause| PyValueError::new_err(cause.to_string()))
    }

    /// For `pickle` and `copy`.
    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (self.0.encode_to_vec(),)
    }

    /// The nearest doubles of the proof's point, if the report has one. The model's ids are its positions.
    fn proof_point(&self) -> Option<Vec<u8>> {
        let point = self.0.proof.as_ref()?.point.as_ref()?;
        let nearest =
            |text: &String| text.parse().ok().or_else(|| optverify_core::text::nearest(text)).unwrap_or(f64::NAN);
        Some(dense(&point.ids, &point.fractions.iter().map(nearest).collect::<Vec<_>>()))
    }

    fn without_proof_point(&self) -> Self {
        let mut report = self.0.clone();
        if let Some(proof) = &mut report.proof {
            proof.point = None;
        }
        Self(report)
    }

    fn to_json(&self) -> String {
        json::report(&self.0)
    }

    /// As the command prints it.
    fn text(&self) -> String {
        text::plain_report(&self.0)
    }
}
