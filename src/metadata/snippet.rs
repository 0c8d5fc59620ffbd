//! The source text shown with a problem. Of a very long line, as in minified JSON, only what is near it.

use std::ops::Range;

use miette::{MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::Origin;

/// The bytes in the longest line that is shown whole, and in the longest underline.
const WIDEST: usize = 200;

/// The bytes shown on each side of the underline in a longer line.
const MARGIN: usize = 50;

impl Origin {
    pub(super) fn underline(&self) -> Option<Range<usize>> {
        let (source, span) = self.place()?;
        Some(
            span.start..span.end.min(source.inner().floor_char_boundary(span.start + WIDEST)).max(span.start),
        )
    }
}

impl SourceCode for Origin {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (source, _) = self.place().ok_or(MietteError::OutOfBounds)?;
        let lines = source.read_span(span, lines_before, lines_after)?;
        if lines.data().split(|byte| *byte == b'\n').all(|line| line.len() <= WIDEST) {
            return Ok(lines);
        }
        let (text, end) = (source.inner(), span.offset() + span.len());
        let (before, after) =
            text.get(..span.offset()).zip(text.get(end..)).ok_or(MietteError::OutOfBounds)?;
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let line_end = end + after.find(['\r', '\n']).unwrap_or(after.len());
        let from = text.floor_char_boundary(span.offset().saturating_sub(MARGIN)).max(line_start);
        let to = text.floor_char_boundary(end + MARGIN).min(line_end);
        let shown = text.get(from..to).ok_or(MietteError::OutOfBounds)?;
        Ok(Box::new(MietteSpanContents::new_named(
            source.name().to_owned(),
            shown.as_bytes(),
            (from..to).into(),
            before.matches('\n').count(),
            from - line_start,
            shown.lines().count(),
        )))
    }
}
