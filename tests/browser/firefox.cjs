// Opens the explorer in Firefox, drags L∞ and presses Fit, and prints what was on the screen as JSON.
// Playwright cannot drive a stock Firefox. Usage: node firefox.cjs FIREFOX ADDRESS PICTURE
const puppeteer = require("puppeteer-core");

const [executablePath, address, picture] = process.argv.slice(2);
const look = () => ({
  sse: document.querySelector(".gw-sse").textContent,
  L_inf: document.querySelector(".gw-parameter input[type=text]").value,
  curve: [...document.querySelectorAll(".gw-figure .curve path.line")].map(line => line.getAttribute("d")).join(),
});

async function drive(page) {
  const problems = [];
  page.on("pageerror", error => problems.push(String(error)));
  page.setDefaultTimeout(90_000);
  const until = (condition, ...values) => page.waitForFunction(condition, { polling: 250 }, ...values);
  const gaugeSays = words => until(words => document.querySelector(".gw-gauge")?.textContent.includes(words), words);

  await page.goto(address);
  await gaugeSays("the best");
  await page.waitForSelector(".gw-figure .curve path.line[d]");
  await page.locator(".gw-parameter .noUi-handle").hover();
  const opened = await page.evaluate(look);

  const track = await (await page.$(".gw-parameter .noUi-base")).boundingBox();
  await page.mouse.down();
  await page.mouse.move(track.x + 0.9 * track.width, track.y + track.height / 2, { steps: 5 });
  await until(before => document.querySelector(".gw-sse").textContent !== before, opened.sse);
  await page.mouse.up();
  const dragged = await page.evaluate(look);

  await page.locator("::-p-xpath(//button[normalize-space()='Fit'])").click();
  await gaugeSays("the best possible");
  await page.screenshot({ path: picture });
  return { opened, dragged, fitted: await page.evaluate(look), problems };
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
