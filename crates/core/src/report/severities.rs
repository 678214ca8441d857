//! What a caller makes of each code: `Options.deny` and `Options.allow`.

use optverify_proto::v1::{Code, Options, Severity};

use crate::{RequestError, spelling::code_name};

/// The numbers of the codes of form. With such an error there is nothing to judge.
const FORM: std::ops::Range<i32> = 100..200;

#[derive(Clone, Debug, Default)]
pub(crate) struct Severities {
    deny: Vec<Code>,
    allow: Vec<Code>,
}

/// Each once. `fault` says what is wrong with a known one.
fn codes(
    field: &str,
    numbers: &[i32],
    fault: impl Fn(Code) -> Option<&'static str>,
) -> Result<Vec<Code>, RequestError> {
    let mut codes = Vec::new();
    for (index, &number) in numbers.iter().enumerate() {
        let refuse = |reason| RequestError::new(format!("options.{field}[{index}]"), reason);
        let code = Code::try_from(number).ok().filter(|&code| code != Code::Unspecified);
        let code = code.ok_or_else(|| refuse(format!("{number} is not a known code")))?;
        if let Some(fault) = fault(code) {
            return Err(refuse(format!("{} {fault}", code_name(code))));
        }
        if !codes.contains(&code) {
            codes.push(code);
        }
    }
    Ok(codes)
}

impl Severities {
    pub fn new(options: &Options) -> Result<Self, RequestError> {
        let deny = codes("deny", &options.deny, |_| None)?;
        let allow = codes("allow", &options.allow, |code| match FORM.contains(&code.into()) {
            true => Some("is about the form of the input, and cannot be allowed"),
            false => deny.contains(&code).then_some("is both allowed and denied"),
        })?;
        Ok(Self { deny, allow })
    }

    pub fn is_denied(&self, code: Code) -> bool {
        self.deny.contains(&code)
    }

    /// That of a finding to which its rule gives `own`.
    pub fn of(&self, code: Code, own: Severity) -> Severity {
        match own {
            _ if self.is_denied(code) => Severity::Error,
            Severity::Error if self.allow.contains(&code) => Severity::Warning,
            _ => own,
        }
    }
}
