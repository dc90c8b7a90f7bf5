// Sliders on the static site. Each position has a stored picture, named by the sliders' places: "2-0-1.webp".
document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll(".explorer")) {
    const picture = explorer.querySelector("img");
    const sliders = [...explorer.querySelectorAll("input[type=range]")];
    const folder = picture.getAttribute("src").replace(/[^/]*$/, "");
    const loaded = new Map();
    const places = () => sliders.map((slider) => Number(slider.value));
    const address = (position) => `${folder}${position.join("-")}.webp`;

    const load = (url) => {
      if (!loaded.has(url)) {
        const image = new Image();
        image.src = url;
        loaded.set(url, image.decode().then(() => image, () => loaded.delete(url)));
      }
      return loaded.get(url);
    };

    // Whatever one move of one slider can reach is fetched ahead, so that dragging never waits.
    const loadNeighbours = () =>
      sliders.forEach((slider, index) => {
        for (let place = 0; place <= slider.max; place++) {
          load(address(places().map((own, other) => (other === index ? place : own))));
        }
      });

    const label = (slider) => {
      const text = JSON.parse(slider.dataset.labels)[slider.value];
      slider.nextElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
    };

    for (const slider of sliders) {
      label(slider);
      slider.addEventListener("input", async () => {
        label(slider);
        const url = address(places());
        await load(url);
        // The picture changes only once its successor is ready, and only if the sliders have not moved on.
        if (url === address(places())) picture.src = url;
        loadNeighbours();
      });
    }
    for (const type of ["pointerenter", "focusin"]) explorer.addEventListener(type, loadNeighbours, { once: true });
  }
});
