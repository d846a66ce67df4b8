"""Save the first trace of a page of `rpnx check --html`, at its second step: screenshot.py PAGE PNG"""

import shutil
import sys
from pathlib import Path

from selenium import webdriver

page, picture = sys.argv[1:]
options = webdriver.ChromeOptions()
flags = "headless=new no-sandbox force-prefers-reduced-motion force-device-scale-factor=1.5 window-size=1100,800"
for flag in flags.split():
    options.add_argument(f"--{flag}")
with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
    browser.get(Path(page).absolute().as_uri())
    trace = browser.find_element("css selector", ".trace")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", trace)
    webdriver.ActionChains(browser).send_keys(webdriver.Keys.RIGHT * 2).perform()
    trace.screenshot(picture)
