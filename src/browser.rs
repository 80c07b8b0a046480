//! What the web build asks of its page (web/page.js) or of its worker (web/worker.js).

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    /// Returns the job request in a worker, and `None` on the page.
    pub fn request() -> Option<String>;
    pub fn fail(cause: &str);

    pub fn canvas() -> JsValue;
    /// Tells the page that the program runs. The page calls `wake` after each upload.
    pub fn started(wake: JsValue);
    #[wasm_bindgen(js_name = askForFile)]
    pub fn ask_for_file(extensions: &str);
    #[wasm_bindgen(js_name = nextUpload)]
    pub fn next_upload() -> Option<String>;
    pub fn uploaded(name: &str) -> Option<Vec<u8>>;
    pub fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = downloadAsPng)]
    pub fn download_as_png(name: &str, svg: &[u8]);
    /// Stores the text in the browser's local storage, and returns whether that worked.
    pub fn keep(text: &str) -> bool;
    pub fn kept() -> Option<String>;
    /// Starts a worker. `hear` receives each of its messages, and returns true to stop the job.
    #[wasm_bindgen(js_name = startJob)]
    pub fn start_job(module: JsValue, request: &str, hear: JsValue);

    /// Sends a message from a worker to its page.
    pub fn post(message: &str, is_last: bool);
    /// Returns false in a worker once the page has asked it to stop.
    #[wasm_bindgen(js_name = mayGoOn)]
    pub fn should_continue() -> bool;
}
