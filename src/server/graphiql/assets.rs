//! The npm packages' files that the page loads, each pinned to its version and hash.

use std::collections::BTreeSet;
use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use sha2::{Digest, Sha384};

use crate::error::{Error, Result};

pub(super) const CDN: &str = "https://cdn.jsdelivr.net/npm/";

pub(super) struct Asset {
    package: &'static str,
    version: &'static str,
    file: &'static str,
    sha384: &'static str,
}

/// In the order in which they must load.
pub(super) const ASSETS: [Asset; 7] = [
    Asset {
        package: "graphiql",
        version: "3.9.0",
        file: "graphiql.min.css",
        sha384: "QMux00XgRtwRLSYIY3kw2rj1ovk5AuuliAchk+HSQbqdbGFnz9GYuqIlOqxhwCE2",
    },
    Asset {
        package: "@graphiql/plugin-explorer",
        version: "3.2.6",
        file: "dist/style.css",
        sha384: "YN9MumWidbWKuNj8VfH5ggrFvm9YqAoIOMnKYpeGL3dr7Eg1qnQ+SAqSthdNZCjz",
    },
    Asset {
        package: "react",
        version: "18.3.1",
        file: "umd/react.production.min.js",
        sha384: "DGyLxAyjq0f9SPpVevD6IgztCFlnMF6oW/XQGmfe+IsZ8TqEiDrcHkMLKI6fiB/Z",
    },
    Asset {
        package: "react-dom",
        version: "18.3.1",
        file: "umd/react-dom.production.min.js",
        sha384: "gTGxhz21lVGYNMcdJOyq01Edg0jhn/c22nsx0kyqP0TxaV5WVdsSH1fSDUf5YJj1",
    },
    Asset {
        package: "graphiql",
        version: "3.9.0",
        file: "graphiql.min.js",
        sha384: "8NGfVj4CVlqHajlZj+bPJT4thxPMHMJYn7DWK2CvtopLd02E7qsPHazniBYvVjOO",
    },
    Asset {
        package: "@graphiql/plugin-explorer",
        version: "3.2.6",
        file: "dist/index.umd.js",
        sha384: "5p6hGdlOTvUy6Wf0GauxCz+xM9YB/YYvcGG+bf9msr2eyd+KVIxgRkepHgUijedJ",
    },
    Asset {
        package: "graphql-ws",
        version: "5.16.2",
        file: "umd/graphql-ws.min.js",
        sha384: "+EVxFEOpy8LWPRQcpntm0FKN2O+BzrMNSL0G3HIgVWFmeb6xqZqjuLivrQUTXZKi",
    },
];

impl Asset {
    /// Where it is under the CDN's root, or the gateway's own.
    pub fn path(&self) -> String {
        format!("{}@{}/{}", self.package, self.version, self.file)
    }

    pub fn is_style(&self) -> bool {
        self.file.ends_with(".css")
    }

    pub fn tag(&self, root: &str) -> String {
        let (path, hash) = (self.path(), self.sha384);
        let checked = format!(r#"integrity="sha384-{hash}" crossorigin="anonymous""#);
        if self.is_style() {
            format!(r#"<link rel="stylesheet" href="{root}{path}" {checked}>"#)
        } else {
            format!(r#"<script defer src="{root}{path}" {checked}></script>"#)
        }
    }

    /// Checks the hash here too, since a browser that refuses a file only shows an empty page.
    pub fn read(&self, node_modules: &Path) -> Result<Bytes> {
        let path = node_modules.join(self.package).join(self.file);
        let problem = match std::fs::read(&path) {
            Ok(bytes) if BASE64_STANDARD.encode(Sha384::digest(&bytes)) == self.sha384 => {
                return Ok(bytes.into());
            }
            Ok(_) => format!("is not that of version {}", self.version),
            Err(error) => format!("cannot be read: {error}"),
        };
        let packages: BTreeSet<_> =
            ASSETS.iter().map(|asset| format!("{}@{}", asset.package, asset.version)).collect();
        Err(Error::bad_input(format!(
            "graphiql.assets: {} {problem}. Name the node_modules folder made by `npm install {}`",
            path.display(),
            Vec::from_iter(packages).join(" "),
        )))
    }
}
