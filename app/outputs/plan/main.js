function showAll() {
  chosen.words = $("find").value.toLowerCase().split(/\s+/).filter(Boolean);
  showOrders();
  if (plan.changes) $("change-table").replaceChildren(...changeNodes());
  $("load-table").replaceChildren(loadTable(plan.weeks));
  showList(true);
  showChart();
}

startChart();
startLists();
startPaper();
showAll();
$("find").addEventListener("input", () => {
  choose();
  showAll();
});
addEventListener("keydown", (event) => event.key === "Escape" && choose());
new ResizeObserver(([{ target }]) => {
  document.documentElement.style.setProperty("--nav", `${target.offsetHeight}px`);
}).observe(document.querySelector("nav"));
