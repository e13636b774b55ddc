// SPDX-License-Identifier: MIT OR GPL-2.0

//! The code sets that a table can refer to instead of spelling them out.

use core::ffi::CStr;

/// The double-byte maps that a table may ask for. The first five are those of the kernel's NLS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Nls {
    /// Shift_JIS with Microsoft's additions.
    Cp932 = 1,
    /// EUC-JP, with JIS X 0212.
    EucJp = 2,
    /// GBK.
    Cp936 = 3,
    /// EUC-KR with Microsoft's additions.
    Cp949 = 4,
    /// Big5.
    Cp950 = 5,
    /// GB 18030.
    Gb18030 = 6,
    /// Big5 with Hong Kong's additions.
    Big5Hkscs = 7,
    /// CNS 11643, as EUC.
    EucTw = 8,
}

impl Nls {
    /// The whole list.
    pub const ALL: [Nls; 8] = [
        Nls::Cp932,
        Nls::EucJp,
        Nls::Cp936,
        Nls::Cp949,
        Nls::Cp950,
        Nls::Gb18030,
        Nls::Big5Hkscs,
        Nls::EucTw,
    ];

    /// Returns the name that sources and messages use.
    pub fn kernel_name(self) -> &'static CStr {
        match self {
            Nls::Cp932 => c"cp932",
            Nls::EucJp => c"euc-jp",
            Nls::Cp936 => c"cp936",
            Nls::Cp949 => c"cp949",
            Nls::Cp950 => c"cp950",
            Nls::Gb18030 => c"gb18030",
            Nls::Big5Hkscs => c"big5-hkscs",
            Nls::EucTw => c"euc-tw",
        }
    }

    /// Returns whether it has the forms [`Form::Euc`] and [`Form::SevenBit`].
    pub fn has_euc(self) -> bool {
        !matches!(self, Nls::Cp950 | Nls::Big5Hkscs)
    }

    pub(super) fn from_code(code: u8) -> Option<Nls> {
        Nls::ALL.into_iter().find(|&nls| nls as u8 == code)
    }
}

/// What a layer makes of the bytes and characters that its own entries leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Form {
    /// UTF-8.
    Utf8 = 1,
    /// The codes of the table's charset that start above 0x7F.
    Native = 2,
    /// The charset's national standard alone, as EUC.
    Euc = 3,
    /// The two-byte EUC codes without their high bits, as ISO 2022 has them.
    SevenBit = 4,
}

impl Form {
    #[inline]
    pub(super) fn from_code(code: u8) -> Option<Form> {
        match code {
            1 => Some(Form::Utf8),
            2 => Some(Form::Native),
            3 => Some(Form::Euc),
            4 => Some(Form::SevenBit),
            _ => None,
        }
    }
}
