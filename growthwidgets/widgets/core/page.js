/* What widgets cannot ask of the browser. It runs once in a page, from the element that carries the styles. */
if (!document.documentElement.classList.contains('gw-watched')) {
  document.documentElement.classList.add('gw-watched');

  /* ipywidgets names no slider's handle or bare text box, and gives a box that scrolls no focus.
     theme.css reports each of these as it appears. */
  document.addEventListener('animationstart', ({animationName, target}) => {
    if (animationName !== 'gw-appear') return;
    if (target.matches('.noUi-handle')) {
      target.ariaLabel = target.closest('.widget-slider').querySelector('label').textContent;
    } else if (target.matches('input, select, textarea')) {
      target.ariaLabel = target.title || target.placeholder;
    } else {
      target.tabIndex = 0;
    }
  });

  /* Jupyter takes its shortcuts before a control sees the key: "r" on a menu would make the cell raw. It leaves alone
     the keys of an element with this attribute. Ctrl+S stays its own. */
  window.addEventListener('keydown', event => {
    const {target} = event, panel = target.closest?.('.gw');
    if (!panel) return;
    target.toggleAttribute('data-lm-suppress-shortcuts', !event.ctrlKey && !event.metaKey);

    /* A console, in which the static site runs, takes every Enter for its prompt. The key is hidden on its way past. */
    if (event.key === 'Enter' && panel.closest('.jp-CodeConsole')) {
      Object.defineProperty(event, 'key', {value: '', configurable: true});
      panel.addEventListener('keydown', () => delete event.key, {capture: true, once: true});
    }
  }, true);

  /* In the app, the kernel and the work end with the page. */
  if ('voila' in document.body.dataset) {
    const unsaved = () => document.querySelector('.gw-unsaved') !== null;
    window.addEventListener('beforeunload', event => unsaved() && event.preventDefault());

    /* Voilà's own listener comes first, and would end the kernel of a user who then chooses to stay.
       Only an error can stop it. Its request is sent when the page has really gone. */
    const send = navigator.sendBeacon.bind(navigator), stop = new Error('The shutdown waits for the answer.');
    let postponed = null;
    navigator.sendBeacon = (address, body) => {
      if (!String(address).includes('voila/api/shutdown/')) return send(address, body);
      postponed = unsaved() ? () => send(address, body) : null;
      if (postponed) throw stop;
      return send(address, body);
    };
    window.addEventListener('error', event => event.error === stop && event.preventDefault());
    window.addEventListener('pagehide', () => postponed?.());
  }
}
