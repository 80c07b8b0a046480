//! Compares the main views with saved pictures. The triangles are filled here, as a test machine
//! may have no graphics.

use egui::epaint::{Primitive, Vertex};
use egui::{Color32, ColorImage, Rect, pos2, vec2};

use super::driver::Driver;
use crate::formats::examples::{ALL_STUDIES, FOUR_CORE_DECODER, MESH, VIDEO_DECODER};

const SIZE: [usize; 2] = [1280, 720];
/// A pixel differs if a channel is off by more than this.
const TOLERANCE: u8 = 40;
/// About as many pixels as two words have may differ.
const MAX_DIFFERENT_PIXELS: usize = 300;

fn fill(image: &mut ColorImage, corners: [Vertex; 3], clip: Rect, glyphs: &ColorImage) {
    let [a, b, c] = corners.map(|corner| corner.pos);
    let area = Rect::from_points(&[a, b, c]).intersect(clip);
    let range = |axis: usize| {
        area.min[axis].floor() as usize..(area.max[axis].ceil() as usize).min(SIZE[axis])
    };
    for (x, y) in range(1).flat_map(|y| range(0).map(move |x| (x, y))) {
        // The odd offsets keep a pixel off the edge that two triangles share.
        let at = pos2(x as f32 + 0.503, y as f32 + 0.511);
        let shares = [(b, c), (c, a), (a, b)].map(|(from, to)| (from - at).dot((to - at).rot90()));
        let shares = shares.map(|share| share / shares.iter().sum::<f32>());
        if clip.contains(at) && shares.iter().all(|share| (0.0..=1.0).contains(share)) {
            let mixed = |of: &dyn Fn(&Vertex) -> f32| {
                (0..3).map(|i| shares[i] * of(&corners[i])).sum::<f32>()
            };
            let [u, v] = [0, 1]
                .map(|axis| (mixed(&|corner| corner.uv[axis]) * glyphs.size[axis] as f32) as usize);
            let [red, green, blue, alpha] = [0, 1, 2, 3]
                .map(|channel| mixed(&|corner| corner.color[channel].into()).round() as u8);
            let ink = Color32::from_rgba_premultiplied(red, green, blue, alpha) * glyphs[(u, v)];
            image[(x, y)] = image[(x, y)].blend(ink);
        }
    }
}

fn screenshot(user: &mut Driver) -> Vec<u8> {
    user.harness.set_size(vec2(SIZE[0] as f32, SIZE[1] as f32));
    user.send(egui::Event::PointerGone);
    user.steps(12);
    user.wait_until(|user| !user.session().curves.is_updating());
    let shapes = user.harness.output().shapes.clone();
    let glyphs = user.context().fonts(|fonts| fonts.image());
    let mut image = ColorImage::filled(SIZE, Color32::BLACK);
    for clipped in user.context().tessellate(shapes, 1.0) {
        if let Primitive::Mesh(mesh) = clipped.primitive {
            for triangle in mesh.triangles() {
                let corners = triangle.map(|index| mesh.vertices[index as usize]);
                fill(&mut image, corners, clipped.clip_rect, &glyphs);
            }
        }
    }
    image
        .pixels
        .iter()
        .flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()])
        .collect()
}

fn save(path: &std::path::Path, pixels: &[u8]) {
    let file = std::fs::File::create(path).unwrap();
    let mut encoder = png::Encoder::new(file, SIZE[0] as u32, SIZE[1] as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(pixels)
        .unwrap();
}

#[track_caller]
fn assert_looks_like(name: &str, user: &mut Driver) {
    let pixels = screenshot(user);
    let path = std::path::PathBuf::from(format!("tests/images/{name}.png"));
    if std::env::var_os("STEADYCORE_UPDATE_SNAPSHOTS").is_some() {
        save(&path, &pixels);
    }
    let mut saved = vec![0; pixels.len()];
    let file = std::io::Cursor::new(std::fs::read(&path).unwrap());
    png::Decoder::new(file)
        .read_info()
        .unwrap()
        .next_frame(&mut saved)
        .unwrap();
    let differs =
        |(now, then): &(&[u8], &[u8])| (0..3).any(|i| now[i].abs_diff(then[i]) > TOLERANCE);
    let count = pixels
        .chunks(3)
        .zip(saved.chunks(3))
        .filter(differs)
        .count();
    if count > MAX_DIFFERENT_PIXELS {
        let now = std::env::temp_dir().join(format!("steadycore-{name}.png"));
        save(&now, &pixels);
        panic!(
            "{count} pixels of {} differ from {}",
            now.display(),
            path.display()
        );
    }
}

#[test]
fn snapshots_of_the_main_views_are_unchanged() {
    let mut user = Driver::example(&ALL_STUDIES);
    user.set_budget("8");
    user.optimize();
    assert_looks_like("whole-system", &mut user);
    assert_looks_like("mesh", &mut Driver::example(&MESH));
    assert_looks_like("tasks", &mut Driver::example(&VIDEO_DECODER));
    let mut user = Driver::example(&FOUR_CORE_DECODER);
    user.command("light theme");
    assert_looks_like("registers", &mut user);
}
