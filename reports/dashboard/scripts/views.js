// The two views of the page, and moving between addresses. A view is drawn only while it is open.

function showDashboard() {
  const views = [
    {
      name: t("Back to the results"),
      sections: [
        overviewSection,
        schemeSection,
        watchlistSection,
        componentsSection,
        budgetSection,
        ratiosSection,
        bridgeSection,
        outlookSection,
        scenariosSection,
      ],
    },
    {
      name: t("For the actuary"),
      sections: [
        qualitySection,
        credibilitySection,
        experienceSection,
        curvesSection,
        loanTypesSection,
        ...data.sections.map(declaredSection).map(wholeBookSection),
      ],
    },
  ];
  const ids = views.flatMap((view) => view.sections.map(({ id }) => id));
  let drawn = null;

  // Shows what the address says. A change of filter stays where the reader is.
  function follow({ stay = false } = {}) {
    const { section, ignored, ...choices } = readAddress(location.hash, ids);
    Object.assign(chosen, choices);
    select();
    const inSecond = views[1].sections.some(({ id }) => id === section);
    const [view, other] = inSecond ? [...views].reverse() : views;
    const sections = view.sections.filter((one) => one.isShown?.() ?? true);
    const target = sections.find(({ id }) => id === section) ?? sections[0];
    showFilters(choose);
    showTrail(sections[0].id);
    showIgnored(ignored);
    showSubtitle();
    mountSections(sections, ({ id }) => address({ section: id }));
    const away = element(
      "a.other-view",
      { href: address({ section: other.sections[0].id }) },
      other.name,
    );
    document.querySelector(".toolbar nav").append(away);
    const content = address({ section: sections[0].id });
    if (content !== drawn) drawSections(sections, target);
    drawn = content;
    if (stay && target.id === section) return;
    if (target === sections[0]) scrollTo(0, 0);
    else target.node.scrollIntoView();
  }

  // So that Back returns to the section that was being read.
  const here = () => ({ section: sectionInView().id });
  const keepPlace = () => history.replaceState(null, "", address(here()));

  function choose(changes) {
    keepPlace();
    history.pushState(null, "", address({ ...here(), ...changes }));
    follow({ stay: true });
  }

  history.scrollRestoration = "manual";
  addEventListener("click", (event) => event.target.closest("a[href^='#']") && keepPlace());
  addEventListener("hashchange", () => follow());
  follow();
}
