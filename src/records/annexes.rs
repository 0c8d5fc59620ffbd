//! Notes and attachments. Whoever can read a record can read them, and whoever can update it can add to them.

use super::Session;
use crate::error::{Error, Result};
use crate::metadata::{Action, Object};
use crate::store::Column;
use crate::store::annexes::{self, Annex, AnnexKind, File};
use crate::store::write::linkable;
use crate::value::{ObjectId, RecordId};

/// The most characters in a note.
const LONGEST_NOTE: usize = 32_768;
/// The most characters in a file's name, and in its type.
const LONGEST_NAME: usize = 255;

impl AnnexKind {
    pub fn is_enabled_on(self, object: &Object) -> bool {
        match self {
            Self::Note => object.features.notes,
            Self::Attachment => object.features.attachments,
        }
    }

    fn not_found(self) -> Error {
        Error::not_found(match self {
            Self::Note => "No such note",
            Self::Attachment => "No such attachment",
        })
    }
}

/// What the caller may do with a record that they can read.
struct Rights {
    update: bool,
    delete: bool,
}

impl Session {
    /// Newest first, up to `limit` of each record. The caller must be able to read the records.
    pub async fn annexes(
        &self,
        kind: AnnexKind,
        records: &[RecordId],
        before: Option<RecordId>,
        limit: usize,
    ) -> Result<Vec<Annex>> {
        let sizes = (limit, self.max_rows());
        let found = annexes::list(&self.conn, self.caller.tenant.id, kind, records, before, sizes).await?;
        self.check_count(found.len())?;
        Ok(found)
    }

    pub async fn add_note(&self, record: RecordId, body: String) -> Result<Annex> {
        self.add_annex(record, note_body(body)?, None).await
    }

    /// Only its author may change a note.
    pub async fn update_note(&self, id: RecordId, body: String) -> Result<Annex> {
        let (note, rights) = self.annex(AnnexKind::Note, id).await?;
        if !(rights.update && self.wrote(&note)) {
            return Err(Error::forbidden(
                "Only a note's author may change it, while they may update its record",
            ));
        }
        let note = Annex { text: note_body(body)?, updated_at: self.caller.now, ..note };
        annexes::rewrite(&self.conn, self.caller.tenant.id, &note).await?;
        Ok(note)
    }

    pub async fn attach(
        &self,
        record: RecordId,
        name: &str,
        content_type: Option<&str>,
        content: Vec<u8>,
    ) -> Result<Annex> {
        let plain = |text: &&str| {
            text.len() <= LONGEST_NAME
                && text.contains('/')
                && text.bytes().all(|byte| (b' '..=b'~').contains(&byte))
        };
        let content_type = content_type.filter(plain).unwrap_or("application/octet-stream").to_owned();
        let file = File { content_type, size: content.len().try_into().map_err(Error::internal)? };
        self.add_annex(record, file_name(name), Some((file, content))).await
    }

    /// Its author may delete it while they may update its record, and so may whoever may delete the record.
    pub async fn delete_annex(&self, kind: AnnexKind, id: RecordId) -> Result<()> {
        let (annex, rights) = self.annex(kind, id).await?;
        if !(rights.delete || rights.update && self.wrote(&annex)) {
            return Err(Error::forbidden(
                "Only its author, or someone who may delete its record, may delete this",
            ));
        }
        annexes::delete(&self.conn, self.caller.tenant.id, id).await
    }

    /// An attachment with its content.
    pub async fn download(&self, id: RecordId) -> Result<(Annex, Vec<u8>)> {
        let (annex, _) = self.annex(AnnexKind::Attachment, id).await?;
        let content = annexes::content(&self.conn, self.caller.tenant.id, id).await?;
        Ok((annex, content.ok_or_else(|| AnnexKind::Attachment.not_found())?))
    }

    async fn add_annex(
        &self,
        record: RecordId,
        text: String,
        file: Option<(File, Vec<u8>)>,
    ) -> Result<Annex> {
        let kind = if file.is_some() { AnnexKind::Attachment } else { AnnexKind::Note };
        let missing = || Error::not_found("No such record");
        let (object, rights) = self.rights(record).await?.ok_or_else(missing)?;
        if !kind.is_enabled_on(object) {
            return Err(Error::bad_input(format!("{kind:?}s are not enabled on {}", object.names.ty)));
        }
        if !rights.update {
            return Err(Error::forbidden(format!("You may not update this {}", object.names.ty)));
        }
        // The lock keeps a delete from leaving the annex behind.
        if linkable(&self.conn, &self.caller, object, &[record]).await?.is_empty() {
            return Err(missing());
        }
        let (file, content) = file.unzip();
        let (id, author, now) = (RecordId::generate(ObjectId(0)), self.caller.user, self.caller.now);
        let annex = Annex { id, record, author, created_at: now, updated_at: now, text, file };
        annexes::insert(&self.conn, self.caller.tenant.id, &annex, content).await?;
        Ok(annex)
    }

    /// One on a record that the caller cannot read is missing.
    async fn annex(&self, kind: AnnexKind, id: RecordId) -> Result<(Annex, Rights)> {
        let annex = annexes::find(&self.conn, self.caller.tenant.id, kind, id).await?;
        let annex = annex.ok_or_else(|| kind.not_found())?;
        let rights = self.rights(annex.record).await?.filter(|(object, _)| kind.is_enabled_on(object));
        Ok((annex, rights.ok_or_else(|| kind.not_found())?.1))
    }

    async fn rights(&self, record: RecordId) -> Result<Option<(&Object, Rights)>> {
        let Some(object) = self.caller.registry().find(record.object()) else { return Ok(None) };
        let found = self
            .by_ids(object, &[Column::Can(Action::Update), Column::Can(Action::Delete)], &[record])
            .await?;
        let rights =
            Rights { update: found.rows.get(0, 1).is_true(), delete: found.rows.get(0, 2).is_true() };
        Ok((!found.rows.is_empty()).then_some((&**object, rights)))
    }

    fn wrote(&self, annex: &Annex) -> bool {
        annex.author.is_some() && annex.author == self.caller.user
    }
}

fn note_body(body: String) -> Result<String> {
    if body.trim().is_empty() {
        Err(Error::bad_input("body: a note cannot be blank"))
    } else if body.contains('\0') {
        Err(Error::bad_input("body: text cannot contain the NUL character"))
    } else if body.chars().count() > LONGEST_NOTE {
        Err(Error::bad_input(format!("body: a note holds at most {LONGEST_NOTE} characters")))
    } else {
        Ok(body)
    }
}

/// Without the folders that some clients send, and without characters that a download could be disguised by.
fn file_name(name: &str) -> String {
    let harmless =
        |c: &char| !c.is_control() && !matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let base = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let name: String = base.chars().filter(harmless).take(LONGEST_NAME).collect();
    if name.trim_matches(['.', ' ']).is_empty() { "file".to_owned() } else { name.trim().to_owned() }
}
