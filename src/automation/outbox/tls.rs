//! Tells a failure of TLS from any other failure to connect.

use std::error::Error;

/// None if TLS is not the cause. rustls's own words may quote a host, which may come from `env`.
pub(super) fn failure(error: &(dyn Error + 'static)) -> Option<&'static str> {
    // An I/O error's `source` skips the error that it wraps.
    let mut causes =
        std::iter::successors(Some(error), |&error| match error.downcast_ref::<std::io::Error>() {
            Some(io) => io.get_ref().map(|inner| inner as &(dyn Error + 'static)),
            None => error.source(),
        });
    Some(match causes.find_map(|cause| cause.downcast_ref())? {
        rustls::Error::InvalidCertificate(_) => "the server's certificate is not trusted (ca_file)",
        _ => "TLS with the server failed",
    })
}
