//! Binary files, built byte by byte from their specifications.

use std::io::Write;

pub fn npy(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {fortran_order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

/// At 8000 Hz, with an odd-sized chunk to skip.
pub fn wav(code: u16, channels: u16, bits: u16, extensible: bool, data: &[u8]) -> Vec<u8> {
    let frame = channels * bits / 8;
    let mut words = vec![if extensible { 0xfffe } else { code }, channels, 8000, 0, 0, 0, frame, bits];
    if extensible {
        words.extend([22, bits, 0, 0, code, 0, 0, 0x10, 0x80, 0xaa00, 0x3800, 0x719b]);
    }
    let chunk = |name: &[u8], body: &[u8]| {
        [name, &(body.len() as u32).to_le_bytes(), body, &vec![0; body.len() % 2]].concat()
    };
    let format: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    chunk(
        b"RIFF",
        &[b"WAVE".to_vec(), chunk(b"fmt ", &format), chunk(b"note", b"odd"), chunk(b"data", data)].concat(),
    )
}

pub struct Mat {
    pub big_endian: bool,
    pub compressed: bool,
}

impl Mat {
    fn words(&self, words: &[u32]) -> Vec<u8> {
        words
            .iter()
            .flat_map(|word| if self.big_endian { word.to_be_bytes() } else { word.to_le_bytes() })
            .collect()
    }

    fn element(&self, kind: u32, body: &[u8]) -> Vec<u8> {
        let length = body.len() as u32;
        let mut bytes = if (1..=4).contains(&length) {
            self.words(&[length << 16 | kind])
        } else {
            self.words(&[kind, length])
        };
        bytes.extend(body);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    }

    /// `flags` 6 is a real array of doubles.
    pub fn variable<const N: usize>(
        &self,
        name: &str,
        flags: u32,
        shape: [u32; N],
        values: &[f64],
    ) -> Vec<u8> {
        let data: Vec<u8> = values
            .iter()
            .flat_map(|x| if self.big_endian { x.to_be_bytes() } else { x.to_le_bytes() })
            .collect();
        let parts = [(6, self.words(&[flags, 0])), (5, self.words(&shape)), (1, name.into()), (9, data)];
        self.element(14, &parts.map(|(kind, body)| self.element(kind, &body)).concat())
    }

    pub fn structure(&self, name: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
        let names = fields.iter().flat_map(|(name, _)| format!("{name:\0<8}").into_bytes()).collect();
        let parts = [
            (6, self.words(&[2, 0])),
            (5, self.words(&[1, 1])),
            (1, name.into()),
            (5, self.words(&[8])),
            (1, names),
        ];
        let header = parts.map(|(kind, body)| self.element(kind, &body)).concat();
        self.element(14, &fields.iter().fold(header, |body, (_, field)| [body, field.clone()].concat()))
    }

    pub fn file(&self, variables: &[Vec<u8>]) -> Vec<u8> {
        let mut bytes = format!("{:124}", "MATLAB 5.0 MAT-file").into_bytes();
        bytes.extend(if self.big_endian { b"\x01\x00MI" } else { b"\x00\x01IM" });
        for variable in variables {
            if self.compressed {
                let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
                encoder.write_all(variable).unwrap();
                let packed = encoder.finish().unwrap();
                bytes.extend([self.words(&[15, packed.len() as u32]), packed].concat());
            } else {
                bytes.extend(variable);
            }
        }
        bytes
    }
}

/// Each sheet has a title, a header, and five days of 1.234 × (1, 4, 2, 2, 4) × its number.
pub fn xlsx(sheets: &[&str]) -> Vec<u8> {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Taken by the pier").unwrap();
    for (number, name) in (1..).zip(sheets) {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        sheet.write(0, 0, "Gauge \"7\"").unwrap().write_row(2, 1, ["Day", "Level\n(m)"]).unwrap();
        for day in 1..=5 {
            let (row, date) = (2 + u32::from(day), ExcelDateTime::from_ymd(2024, 3, day).unwrap());
            sheet.write_with_format(row, 1, &date, &Format::new().set_num_format("dd/mm/yyyy")).unwrap();
            sheet.write(row, 2, 1.234 * f64::from(day * day % 7 * number)).unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}
