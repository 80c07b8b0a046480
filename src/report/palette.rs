//! The colours that charts and diagrams share.

pub type Rgb = [u8; 3];

/// Okabe and Ito's palette, which stays distinct under colour blindness. Its yellow and black are
/// left out, and a grey is added.
pub const PALETTE: [Rgb; 7] = [
    [0, 114, 178],
    [230, 159, 0],
    [0, 158, 115],
    [204, 121, 167],
    [86, 180, 233],
    [213, 94, 0],
    [128, 128, 128],
];
