//! What is to be verified.

use std::io::Read;

use robcol_check::{Certificate, CheckError, Limits};
use robcol_core::{Coloring, Outcome};
use robcol_formats::{self as formats, ErrorKind, FormatError, StatedResult};

use crate::Settings;

/// A certificate's text may take one part in this many of the memory limit. Its parsed form may
/// take twice as much, and so may the tables and lists of the check, which start once the text is
/// gone.
const TEXT_FRACTION: usize = 4;

/// A result or a coloring, and perhaps a certificate.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub(super) result: Result<StatedResult, String>,
    pub(super) certificate: Option<Result<Certificate, CheckError>>,
    pub(super) certificate_name: Option<String>,
}

impl From<StatedResult> for Evidence {
    fn from(stated: StatedResult) -> Self {
        Self {
            result: Ok(stated),
            certificate: None,
            certificate_name: None,
        }
    }
}

impl From<Coloring> for Evidence {
    fn from(coloring: Coloring) -> Self {
        let mut stated = StatedResult::default();
        stated.coloring = Some(coloring);
        stated.into()
    }
}

impl From<&Outcome> for Evidence {
    fn from(outcome: &Outcome) -> Self {
        let mut stated = StatedResult::default();
        stated.coloring.clone_from(&outcome.coloring);
        stated.status = Some(outcome.status.name().into());
        stated.rigidity = outcome.exact_rigidity().map(|rigidity| rigidity.to_f64());
        stated.lower_bound = Some(outcome.exact_lower_bound().to_f64());
        stated.into()
    }
}

impl Evidence {
    /// A coloring that is wrong before any check, as one of [other
    /// vertices](ErrorKind::OtherVertices) is.
    pub fn wrong(problem: impl Into<String>) -> Self {
        Self {
            result: Err(problem.into()),
            certificate: None,
            certificate_name: None,
        }
    }

    /// The same with a certificate.
    pub fn with_certificate(self, certificate: Certificate) -> Self {
        Self {
            certificate: Some(Ok(certificate)),
            certificate_name: None,
            ..self
        }
    }

    /// The same with the certificate in a file, which may be gzipped, and which findings call
    /// `name`. A file that cannot be read is an error, and one that is damaged is a certificate
    /// that fails.
    pub fn with_certificate_file(
        self,
        file: impl Read,
        name: Option<String>,
        settings: &Settings,
    ) -> Result<Self, FormatError> {
        let decode = |bytes| formats::decode(bytes, &mut Vec::new());
        let text = formats::read_bytes_within(file, (settings.memory_limit / TEXT_FRACTION) as u64)
            .and_then(|bytes| bytes.map(decode).transpose());
        let certificate = match text {
            Ok(Some(text)) => Certificate::from_json_within(&text, &limits(settings)),
            Ok(None) => Err(CheckError::OutOfMemory),
            Err(error) if error.kind == ErrorKind::Io => return Err(error),
            Err(error) => Err(CheckError::Malformed(error.to_string())),
        };
        Ok(Self {
            certificate: Some(certificate),
            certificate_name: name,
            ..self
        })
    }
}

pub(super) fn limits(settings: &Settings) -> Limits {
    let mut limits = Limits::default();
    limits.threads = Some(settings.thread_count());
    limits.memory = 2 * (settings.memory_limit / TEXT_FRACTION);
    limits
}
