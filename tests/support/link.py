"""Watch and hold back a page's messages from its kernel, from the next widget message that the page sends."""

WATCH = """() => {
    const link = window.link = {held: null, tables: new Set(), sent: 0}, send = WebSocket.prototype.send;
    const textOf = data => (data.substring ? data : new TextDecoder().decode(data.slice(0, 3000)));
    WebSocket.prototype.send = function (data) {
        const isWidgets = textOf(data).includes('"comm_msg"');
        link.sent += isWidgets;
        if (isWidgets && !link.deliver) {
            const handle = this.onmessage;
            link.deliver = event => {
                const [, kind, ids] = textOf(event.data).match(/"kind": ?"(table|drop)"(.*?)("parts"|$)/s) ?? [];
                for (const id of ids?.match(/[0-9a-f]{32}/g) ?? []) link.tables[kind == 'drop' ? 'delete' : 'add'](id);
                handle(event);
            };
            this.onmessage = event => (link.held ? link.held.push(event) : link.deliver(event));
        }
        return send.call(this, data);
    };
}"""
LET_GO = "() => { const held = link.held; link.held = null; held.forEach(link.deliver); }"


def watch(page):
    page.evaluate(WATCH)


def hold(page):
    page.evaluate("link.held = []")


def let_go(page):
    page.evaluate(LET_GO)


def wait_for_tables(page, controls=5):
    """The von Bertalanffy curve has three sliders and two handles."""
    page.wait_for_function("n => link.tables.size === n && !window.unanswered.size", arg=controls)
