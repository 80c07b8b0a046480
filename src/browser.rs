//! What the web build asks of its page (web/page.js) or of its worker (web/worker.js).

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    /// Set in a worker.
    pub fn request() -> Option<String>;
    pub fn fail(cause: &str);

    pub fn canvas() -> JsValue;
    pub fn started(wake: JsValue);
    #[wasm_bindgen(js_name = askForFile)]
    pub fn ask_for_file(extensions: &str);
    #[wasm_bindgen(js_name = nextUpload)]
    pub fn next_upload() -> Option<String>;
    pub fn uploaded(name: &str) -> Option<Vec<u8>>;
    pub fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = downloadAsPng)]
    pub fn download_as_png(name: &str, svg: &[u8]);
    pub fn keep(text: &str) -> bool;
    pub fn kept() -> Option<String>;
    #[wasm_bindgen(js_name = startJob)]
    pub fn start_job(module: JsValue, request: &str, hear: JsValue);

    pub fn post(message: &str, is_last: bool);
    #[wasm_bindgen(js_name = mayGoOn)]
    pub fn may_go_on() -> bool;
}
