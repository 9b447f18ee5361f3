//! Runtime images, whole and broken.

use bytebound_frontend::load;

use crate::Random;
use crate::damaged::mutate;
use crate::loading::{Disk, class, names};

/// An image with the classes `p/A` and `p/B`, and a text file.
fn image(word: fn(u32) -> [u8; 4], compressed_size: u8) -> Vec<u8> {
    let strings = b"\0p\0A\0B\0class\0txt\0";
    let (a, b) = (class("p/A"), class("p/B"));
    let location = |base: u8, extension: u8, offset: usize, size: usize| {
        [16, 1, 24, base, 32, extension, 40, offset as u8, 48, compressed_size, 56, size as u8, 0]
    };
    let locations =
        [location(5, 7, a.len(), b.len()), location(3, 13, 0, 1), location(3, 7, 0, a.len())];
    let header = [0xcafe_dada, 1 << 16, 0, 3, 3, 39, strings.len() as u32];
    let words = header.into_iter().chain([0, 0, 0, 0, 13, 26]).flat_map(word).collect();
    [words, locations.concat(), strings.to_vec(), a, b].concat()
}

#[test]
fn an_image_is_read_in_either_byte_order() {
    let disk = Disk::new();
    for word in [u32::to_le_bytes, u32::to_be_bytes] {
        disk.write("jdk/lib/modules", &image(word, 0));
        let loaded = load(&[disk.path("jdk")], &[]).unwrap();
        assert_eq!((names(&loaded), disk.complaints(&loaded)), (vec!["p/A", "p/B"], vec![]));
    }
}

#[test]
fn a_compressed_image_is_refused() {
    let disk = Disk::new();
    disk.write("jdk/lib/modules", &image(u32::to_le_bytes, 9));
    let error = load(&[disk.path("jdk")], &[]).unwrap_err();
    assert_eq!(error.cause, "the runtime image is compressed (by `jlink --compress`)");
}

#[test]
fn mutated_images_are_read_or_refused() {
    let (disk, mut random) = (Disk::new(), Random(5));
    let image = image(u32::to_le_bytes, 0);
    let mut read = 0;
    for _ in 0..1000 {
        disk.write("jdk/lib/modules", &mutate(&image, &mut random));
        read += usize::from(load(&[disk.path("jdk")], &[]).is_ok());
    }
    assert!((100..900).contains(&read), "{read}");
}
