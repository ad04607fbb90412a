//! Uses a trace's page in headless Chromium, which must be on the PATH: `cargo test browser -- --ignored`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::pictures::HOSTILE;
use crate::support::Folder;

/// Chromium speaks the DevTools protocol on descriptors 3 and 4, and starts as root only without its sandbox.
const LAUNCH: &str = r#"[ "$(id -u)" = 0 ] && set -- --no-sandbox
exec chromium "$@" --headless --remote-debugging-pipe --user-data-dir=profile --window-size=1280,800 --disable-gpu \
  --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync \
  3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

const PATIENCE: Duration = Duration::from_secs(60);

struct Page {
    browser: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    calls: u64,
    _folder: Folder,
}

impl Page {
    /// Traces a program, and opens the page at a fragment.
    fn open(program: &str, flags: &[&str], fragment: &str) -> Page {
        let folder = Folder::with(&[(HOSTILE, program)]);
        folder.netc(&[&["trace", HOSTILE, "-o", "trace.html"], flags].concat()).says(0, &[]);
        let url = format!("file://{}{fragment}", folder.path("trace.html").display());
        let mut shell = Command::new("sh");
        shell.args(["-c", LAUNCH]).current_dir(folder.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut browser = shell.spawn().unwrap();
        let replies = BufReader::new(browser.stdout.take().unwrap());
        let mut page = Page { browser, replies, session: None, calls: 0, _folder: folder };
        let target = page.call("Target.createTarget", json!({"url": url}))["targetId"].take();
        let mut attached = page.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        page.session = Some(attached["sessionId"].take());
        page.call("Runtime.enable", json!({}));
        page.wait_for("!!document.querySelector('#position')?.textContent");
        page
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        write!(self.browser.stdin.as_ref().unwrap(), "{request}\0").expect("chromium is on the PATH");
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "chromium is not on the PATH, or has ended");
            let mut reply: Value = serde_json::from_slice(&bytes).unwrap();
            assert_ne!(reply["method"], "Runtime.exceptionThrown", "{reply}");
            if reply["id"] == self.calls {
                assert!(reply["error"].is_null(), "{reply}");
                return reply["result"].take();
            }
        }
    }

    fn evaluate(&mut self, expression: &str) -> Value {
        self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}))["result"]["value"]
            .take()
    }

    fn wait_for(&mut self, condition: &str) {
        let start = Instant::now();
        while self.evaluate(condition) != true {
            assert!(start.elapsed() < PATIENCE, "never true: {condition}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// What a user can read in the elements that match.
    fn text(&mut self, selector: &str) -> Value {
        let elements = format!("[...document.querySelectorAll('{selector}')].filter(it => it.checkVisibility())");
        self.evaluate(&format!("{elements}.map(it => it.textContent).join(' ')"))
    }

    fn press(&mut self, key: &str) {
        for kind in ["keyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key}));
        }
    }

    fn click(&mut self, selector: &str) {
        let bounds = self.evaluate(&format!("document.querySelector('{selector}').getBoundingClientRect().toJSON()"));
        let [x, y] = ["x", "y"].map(|axis| bounds[axis].as_f64().unwrap() + 5.0);
        for kind in ["mousePressed", "mouseReleased"] {
            self.call(
                "Input.dispatchMouseEvent",
                json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1}),
            );
        }
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        // Chromium ends, with all its processes, when its pipe is closed.
        drop(self.browser.stdin.take());
        self.browser.wait().ok();
    }
}

#[test]
#[ignore = "needs chromium"]
fn keys_and_buttons_step_both_ways() {
    let mut page = Page::open("Double n = (* n 2)  main = (Double 21)", &[], "");
    assert_eq!(page.text("#heading"), "Next, unfold: @Double ~ γ");
    assert_eq!(page.text("#net text"), "@Double 21 γ");
    for (key, step) in [("ArrowLeft", 0), ("ArrowRight", 1), ("End", 4), ("ArrowRight", 4), ("ArrowLeft", 3)] {
        page.press(key);
        assert_eq!(page.text("#position"), format!("Step {step} of 4"), "after {key}");
    }
    assert_eq!(page.text("#heading"), "Next, compute: 2 ~ * 21");
    for (control, step) in [("#first", 0), ("#next", 1), ("#steps li:nth-child(4)", 3), ("#back", 2), ("#last", 4)] {
        page.click(control);
        assert_eq!(page.text("#position"), format!("Step {step} of 4"), "after {control}");
    }
    assert_eq!([page.text("#heading"), page.text("#net text"), page.text("#result code")], ["Normal form", "42", "42"]);

    page.press("Home");
    assert_eq!(page.text("#net text"), "@Double 21 γ");
    page.click("#play");
    page.wait_for("location.hash === '#4' && document.querySelector('#play').textContent === 'Play'");
}

#[test]
#[ignore = "needs chromium"]
fn a_link_opens_its_step_and_a_cut_is_announced() {
    let mut page = Page::open("Spin 0 = (Spin 1)  Spin n = (Spin 0)  main = (Spin 0)", &["--steps", "30"], "#12");
    assert_eq!(page.text("#position"), "Step 12 of 30");
    assert!(page.text("#notice").as_str().unwrap().contains("cut off after 30 steps"));
    page.press("PageDown");
    assert_eq!(page.text("#position"), "Step 22 of 30");
}

#[test]
#[ignore = "needs chromium"]
fn the_programs_text_stays_text() {
    let string = "\"</code></template><img src=x onerror=x=1>\"";
    let mut page = Page::open(&format!("main = {string}"), &[], "");
    assert_eq!(
        [page.text("h1"), page.evaluate("document.title"), page.text("#result code")],
        [HOSTILE, HOSTILE, string]
    );
    assert_eq!(
        page.evaluate("[document.scripts.length, document.images.length, typeof x]"),
        json!([1, 0, "undefined"])
    );
}
