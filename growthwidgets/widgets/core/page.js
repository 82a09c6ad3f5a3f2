/* What widgets cannot ask of the browser. It runs once in a page, from the element that carries the styles. */
if (!window.growthwidgets) {
  window.growthwidgets = true;

  /* ipywidgets gives a slider's handle no name, and a box that scrolls no focus. theme.css reports each new one. */
  document.addEventListener('animationstart', ({animationName, target}) => {
    if (animationName !== 'gw-appear') return;
    const slider = target.closest('.widget-slider');
    if (slider) target.setAttribute('aria-label', slider.querySelector('label').textContent);
    else target.tabIndex = 0;
  });

  /* The app's kernel ends with its page. Voilà ends it before the question is answered, so that waits for pagehide. */
  if ('voila' in document.body.dataset) {
    let asked = false;
    window.addEventListener('beforeunload', event => {
      asked = event.isTrusted && document.querySelector('.gw-unsaved') !== null;
      if (asked) {
        event.preventDefault();
        event.stopImmediatePropagation();
      }
    }, {capture: true});
    window.addEventListener('pagehide', () => asked && window.dispatchEvent(new Event('beforeunload')));
  }
}
