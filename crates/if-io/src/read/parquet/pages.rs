//! Unpacks the pages of a column. The library's own Zstandard would need a C compiler, and it trusts the sizes that a
//! file claims.

use std::io::Read;

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};

/// Of a reader that was told that they are not compressed.
pub(super) struct Unpacked {
    pub pages: Box<dyn PageReader>,
    pub compression: Compression,
    /// The bytes and the values that are left of what the column claims, which has been held to the memory.
    pub bytes: usize,
    pub values: usize,
}

pub(super) fn is_known(compression: Compression) -> bool {
    !matches!(compression, Compression::LZO | Compression::BROTLI(_) | Compression::LZ4)
}

fn fault(cause: impl ToString) -> ParquetError {
    ParquetError::General(cause.to_string())
}

impl Unpacked {
    /// The first bytes are `plain`.
    fn unpack(&mut self, page: &mut Bytes, plain: usize) -> Result<()> {
        let (levels, packed) = page.split_at_checked(plain).ok_or_else(|| fault("a page is cut short"))?;
        let (mut unpacked, most) = (levels.to_vec(), self.bytes as u64);
        match self.compression {
            _ if packed.is_empty() => {}
            Compression::SNAPPY if snap::raw::decompress_len(packed).map_err(fault)? <= self.bytes => {
                unpacked.extend(snap::raw::Decoder::new().decompress_vec(packed).map_err(fault)?);
            }
            Compression::GZIP(_) => {
                _ = flate2::read::MultiGzDecoder::new(packed).take(most).read_to_end(&mut unpacked)?
            }
            Compression::ZSTD(_) => {
                ruzstd::decoding::StreamingDecoder::new(packed)
                    .map_err(fault)?
                    .take(most)
                    .read_to_end(&mut unpacked)?;
            }
            Compression::LZ4_RAW => {
                unpacked.extend(
                    lz4_flex::block::decompress(packed, self.bytes.min(256 * packed.len())).map_err(fault)?,
                );
            }
            Compression::UNCOMPRESSED => return Ok(()),
            _ => return Err(fault("a page is larger than its column")),
        }
        (self.bytes, *page) = (self.bytes.saturating_sub(unpacked.len()), unpacked.into());
        Ok(())
    }
}

impl PageReader for Unpacked {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.pages.get_next_page()? else { return Ok(None) };
        match &mut page {
            Page::DataPageV2 { is_compressed: false, .. } => {}
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                self.unpack(buf, *def_levels_byte_len as usize + *rep_levels_byte_len as usize)?;
            }
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => self.unpack(buf, 0)?,
        }
        let most = if page.is_dictionary_page() { 8 * page.buffer().len() } else { self.values };
        if page.num_values() as usize > most {
            Err(fault("a page claims more values than it can hold"))
        } else {
            Ok(Some(page))
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }
}

impl Iterator for Unpacked {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
