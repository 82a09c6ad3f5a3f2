// Opens the explorer in Firefox, drags L∞ and presses Fit, and prints what was on the screen as JSON.
// Playwright cannot drive a stock Firefox. Usage: node firefox.cjs FIREFOX ADDRESS PICTURE
const puppeteer = require("puppeteer-core");

const [executablePath, address, picture] = process.argv.slice(2);
const look = () => ({
  sse: document.querySelector(".gw-sse").textContent,
  L_inf: document.querySelector(".gw-parameter input[type=text]").value,
  curve: [...document.querySelectorAll(".gw-figure .curve path.line")].map(line => line.getAttribute("d")).join(),
});

// The static site holds the app in a frame, which it covers while Python loads.
async function frameOfApp(page) {
  const frame = await page.$("body > iframe[title]");
  if (!frame) return page.mainFrame();
  await page.waitForSelector("main[hidden], #failure:not(:empty)");
  const failure = await page.$eval("#failure", element => element.textContent);
  if (failure) throw new Error(failure);
  return frame.contentFrame();
}

async function drive(page) {
  const problems = [];
  page.on("pageerror", error => problems.push(String(error)));
  page.setDefaultTimeout(300_000);
  await page.goto(address);
  const app = await frameOfApp(page);
  const until = (condition, ...values) => app.waitForFunction(condition, { polling: 250 }, ...values);
  const gaugeSays = words => until(words => document.querySelector(".gw-gauge")?.textContent.includes(words), words);

  await gaugeSays("the best");
  await app.waitForSelector(".gw-figure .curve path.line[d]");
  await app.locator(".gw-parameter .noUi-handle").hover();
  const opened = await app.evaluate(look);

  const track = await (await app.$(".gw-parameter .noUi-base")).boundingBox();
  await page.mouse.down();
  await page.mouse.move(track.x + 0.9 * track.width, track.y + track.height / 2, { steps: 5 });
  await until(before => document.querySelector(".gw-sse").textContent !== before, opened.sse);
  await page.mouse.up();
  const dragged = await app.evaluate(look);

  await app.locator("::-p-xpath(//button[normalize-space()='Fit'])").click();
  await gaugeSays("the best possible");
  await page.screenshot({ path: picture });
  return { opened, dragged, fitted: await app.evaluate(look), problems };
}

async function main() {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath,
    defaultViewport: { width: 1366, height: 768 },
    extraPrefsFirefox: { "network.proxy.type": 5 }, // the environment's, which is closed; loopback is exempt
  });
  try {
    console.log(JSON.stringify(await drive(await browser.newPage())));
  } finally {
    await browser.close();
  }
}

main();
