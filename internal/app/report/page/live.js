async function refresh() {
  try {
    const response = await fetch(location.href, { cache: "no-store" });
    if (!response.ok) throw new Error(response.statusText);
    const next = new DOMParser().parseFromString(await response.text(), "text/html");
    const main = document.querySelector("main");
    const nextMain = next.querySelector("main");
    if (!main.isEqualNode(nextMain)) {
      const { scrollLeft = 0, scrollTop = 0 } = main.querySelector(".scroll") ?? {};
      main.replaceWith(nextMain);
      nextMain.querySelector(".scroll")?.scrollTo(scrollLeft, scrollTop);
    }
    document.title = next.title;
    document.getElementById("lost").hidden = true;
    if (!next.querySelector("script")) return;
  } catch {
    document.getElementById("lost").hidden = false;
  }
  setTimeout(refresh, 500);
}
setTimeout(refresh, 500);
