using Centile.IO.Results;
using Centile.IO.Text;
using Microsoft.Playwright;
using static Centile.Tests.Reports.ReportChecks;

namespace Centile.Tests.Reports;

public sealed class ReviewToolTests(RampRuns runs) : IClassFixture<RampRuns>, IAsyncDisposable
{
    /// <summary>Where an x lies in the picture of the whole dose, whose side is the dose's longest.</summary>
    private const string ColumnOf = """
        const { counts, spacingMm, originMm } = JSON.parse(data.textContent)[0].images.layers.nominal;
        const sideMm = Math.max(...counts.map((count, axis) => count * spacingMm[axis]));
        const middleMm = originMm[0] + (counts[0] - 1) / 2 * spacingMm[0];
        const columnOf = xMm => canvas.width * (0.5 + (xMm - middleMm) / sideMm);
        """;

    private readonly Browser browser = new();

    public ValueTask DisposeAsync() => browser.DisposeAsync();

    [Fact]
    public async Task TheTopSaysWhatWasJudgedAndANominalGoalHasNoPassRate()
    {
        IPage page = await browser.OpenReport(runs.One);
        RunResult result = RunResult.Read(Path.Join(runs.One, "result.json"));

        Assert.Equal("ramp", await page.Locator("h1").InnerTextAsync());
        Assert.Equal(
            ["Label", "Protocol", "Plan", "Date", "Machine", "RBE", "Prescription", "Errors"],
            await page.Locator(".facts dt").AllTextContentsAsync()
        );
        IReadOnlyList<string> facts = await page.Locator(".facts dd").AllTextContentsAsync();
        Assert.Equal(["ramp", "protocol", "imported dose"], facts.Take(3));
        Assert.StartsWith(FormattableString.Invariant($"{result.Timings.Finished:yyyy-MM-dd HH:mm}"), facts[3]);
        Assert.Equal("Setup SD 2 mm systematic, 1 mm random", facts[7]);

        ILocator rows = page.Locator("#goals tbody").First.Locator("tr");
        IReadOnlyList<string> nominal = await rows.Last.Locator("td").AllTextContentsAsync();
        Assert.Equal(["Nerve (Organ)", "nominal", "", "", "met"], [nominal[0], .. nominal.Skip(5).Take(4)]);
        Assert.EndsWith("met without errors", await page.Locator("#distributions figcaption").Last.InnerTextAsync());
        Assert.DoesNotContain("Nerve", await page.Locator("#causes .figures").InnerTextAsync());

        // 6.28 mm to the right take 1.57 Gy from the target's 50.5 Gy, and no other scenario takes any.
        Assert.Equal("48.93 Gy (6/7)", await rows.First.Locator("td").Last.InnerTextAsync());
        Assert.Contains("better than the nominal value", await page.Locator("#goals .note").First.InnerTextAsync());
    }

    [Fact]
    public async Task TheWashShows95And100And107PercentApart()
    {
        ILocator viewer = await OpenBare();
        await viewer.GetByLabel("Isodose levels").EnterAsync("");

        // 94, 96, 99, 101, 106 and 108 %.
        string[] colours = await Colours(viewer, -12, -8, -2, 2, 12, 16);

        Assert.Equal((colours[1], colours[3]), (colours[2], colours[4]));
        Assert.Distinct([colours[0], colours[1], colours[3], colours[5]]);
        Assert.Equal("204,22,22", colours[5]);
        await viewer.GetByLabel("100 % is").SelectOptionAsync("40 Gy");
        Assert.Equal([colours[5]], await Colours(viewer, -24));
        await viewer.GetByLabel("100 % is").SelectOptionAsync("50 Gy");
        await viewer.GetByLabel("Lowest dose shown").FillAsync("100");
        Assert.Equal(["30,30,30", colours[3]], await Colours(viewer, -2, 2));
    }

    [Fact]
    public async Task IsodoseLinesLieAtTheLevelsTypedInGyOrPercent()
    {
        ILocator viewer = await OpenBare();
        ILocator levels = viewer.GetByLabel("Isodose levels");
        await viewer.GetByLabel("Wash").UncheckAsync();
        async Task AssertLinesAt(params double[] expectedMm)
        {
            double[] probesMm = [-14, -10, 8, 14];
            string[] colours = await Colours(viewer, probesMm);
            Assert.Equal(expectedMm, probesMm.Where((_, probe) => colours[probe] != "30,30,30"));
        }

        Assert.Equal("53.5 50 47.5 38 25", await levels.InputValueAsync());

        await levels.EnterAsync("46,5 52");
        await AssertLinesAt(-14, 8);

        await viewer.GetByLabel("Isodose unit").SelectOptionAsync("%");
        Assert.Equal("93 104", await levels.InputValueAsync());
        await levels.EnterAsync("95,107");
        await AssertLinesAt(-10, 14);
        Assert.Contains("isodoses of 95, 107 % of 50 Gy", await viewer.Locator(".note").InnerTextAsync());

        await levels.EnterAsync("95 high");
        Assert.Contains("numbers above 0", await viewer.GetByRole(AriaRole.Alert).InnerTextAsync());
        await AssertLinesAt(-10, 14);
    }

    [Fact]
    public async Task TheReaderJumpsToTheHighestDoseAndEnlargesAPane()
    {
        IPage page = await browser.OpenReport(runs.One);
        ILocator viewer = page.Locator("#slices");
        Assert.StartsWith(
            "Highest dose: 60.00 Gy (120 %), in Body, at (-20, 10, 8) mm",
            await viewer.Locator(".highest").InnerTextAsync()
        );

        await viewer.Button("P10").ClickAsync();
        await viewer.Button("Go there").ClickAsync();
        Assert.StartsWith("At the cross: Nominal dose 60.0 Gy", await viewer.Locator("output").InnerTextAsync());
        Assert.Equal("z = 8.0 mm · Nominal dose", await viewer.Locator("figcaption span").First.InnerTextAsync());

        ILocator shown = viewer.Locator("canvas:visible");
        float before = (await shown.Nth(1).BoundingBoxAsync())!.Width;
        await viewer.Button("Enlarge").Nth(1).ClickAsync();
        Assert.Equal("Sagittal slice", await shown.GetAttributeAsync("aria-label"));
        Assert.True((await shown.BoundingBoxAsync())!.Width > 1.4 * before);

        string wide = await Picture(shown);
        await viewer.GetByLabel("Zoom").SelectOptionAsync("Round the cross");
        Assert.NotEqual(wide, await Picture(shown));
        await shown.ClickAsync();
        Assert.Equal(60, Numbers(await viewer.Locator("output").InnerTextAsync())[0], 1.0);
        await viewer.Button("Shrink").ClickAsync();
        Assert.Equal(3, await shown.CountAsync());
    }

    [Fact]
    public async Task AStructureWithoutAGoalHasItsOutlineItsDvhAndItsRow()
    {
        IPage page = await browser.OpenReport(runs.One);
        ILocator canvas = page.Locator("#slices canvas").First;
        string without = await Picture(canvas);

        await page.Locator("#slices").GetByLabel("Body").CheckAsync();
        Assert.NotEqual(without, await Picture(canvas));
        Assert.Equal(2, await page.Locator("#dvh g[data-name]").CountAsync());
        await page.Locator("#dvh").Button("All").ClickAsync();
        Assert.Equal(1, await page.Locator("#dvh g[data-name=Body] polyline").CountAsync());
        Assert.Equal(0, await page.Locator("#dvh g[data-name=Body] polygon").CountAsync());

        // The body is a box from x = -30 to 30 mm, of 144 cc.
        double[] row = Numbers(await page.Locator("#dvh tbody tr").Last.InnerTextAsync());
        Assert.Equal([144, 42.5, 50, 60], row, (a, b) => Math.Abs(a - b) < 0.3);
    }

    [Fact]
    public async Task TheDvhZoomsAndShowsAbsoluteVolume()
    {
        IPage page = await browser.OpenReport(runs.One);
        ILocator dvh = page.Locator("#dvh");
        ILocator chart = dvh.Locator("figure > svg");
        async Task<double[]> Ticks(string anchor) =>
            Numbers(string.Join(' ', await chart.Locator($"> text[text-anchor={anchor}]").AllTextContentsAsync()));
        await dvh.GetByLabel("Body").CheckAsync();
        double[] whole = await Ticks("middle");

        await dvh.Button("Volume in cc").ClickAsync();
        Assert.Equal(140, (await Ticks("end")).Max());
        await dvh.GetByLabel("Lowest dose").EnterAsync("48");
        await dvh.GetByLabel("Highest dose").EnterAsync("52");
        await dvh.GetByLabel("Highest volume").EnterAsync("80");
        Assert.Equal(
            (48, 52, 80),
            ((await Ticks("middle")).Min(), (await Ticks("middle")).Max(), (await Ticks("end")).Max())
        );

        // The body loses 9.6 cc for each Gy.
        await chart.HoverAsync();
        double[] tip = Numbers(await dvh.Locator(".tip").InnerTextAsync());
        Assert.Equal(72 - 9.6 * (tip[0] - 50), tip[^1], 1.0);

        await chart.DragAsync((0.55, 0.2), (0.75, 0.4));
        Assert.All(await Ticks("middle"), gy => Assert.InRange(gy, 50, 51));
        Assert.All(await Ticks("end"), cc => Assert.InRange(cc, 45, 68));
        await dvh.Button("Reset zoom").ClickAsync();
        Assert.Equal(whole, await Ticks("middle"));
    }

    [Fact]
    public async Task ADraggedLimitGivesTheShareOfTheSavedCoursesThatPassIt()
    {
        IPage page = await browser.OpenReport(runs.One);
        ILocator goal = page.Locator("#distributions figure").First;
        ILocator limit = goal.GetByRole(AriaRole.Spinbutton);
        double[] valuesGy = CourseTable.Read(runs.One, RunResult.Read(Path.Join(runs.One, "result.json"))).Values[0];
        async Task<double> AssertCounted()
        {
            double limitGy = Numbers(await limit.InputValueAsync())[0];
            string share = Words.Percent((double)valuesGy.Count(gy => gy >= limitGy) / valuesGy.Length);
            Assert.EndsWith($"would hold in {share} of the courses.", await goal.Locator("output").InnerTextAsync());
            return limitGy;
        }

        await goal.Locator("svg").DragAsync((0.3, 0.5), (0.7, 0.5));
        Assert.InRange(await AssertCounted(), 50.6, 51.6);
        foreach (string typed in (string[])["50.25", "0", "90"])
        {
            await limit.EnterAsync(typed);
            Assert.Equal(Numbers(typed)[0], await AssertCounted());
        }

        await goal.Button("Reset").ClickAsync();
        Assert.Equal(("50", ""), (await limit.InputValueAsync(), await goal.Locator("output").InnerTextAsync()));
    }

    [Fact]
    public async Task AFailingCourseShowsItsOwnDose()
    {
        IPage page = await browser.OpenReport(runs.One);
        ILocator viewer = page.Locator("#slices");
        double[] valuesGy = CourseTable.Read(runs.One, RunResult.Read(Path.Join(runs.One, "result.json"))).Values[0];

        await page.Locator("#distributions").Button("See a failing course").ClickAsync();

        double[] reading = Numbers(await viewer.Locator("output").InnerTextAsync());
        double courseGy = valuesGy[(int)reading[^2] - 1];
        Assert.True(courseGy < 50);

        // The ramp is shifted as a whole, so every place loses what the target's mean does.
        Assert.Equal(courseGy - 50.5, reading[^1] - reading[0], 0.15);
        Assert.Matches(@"systematic errors: \d\.\d mm right", await viewer.Locator(".note").InnerTextAsync());
        ILocator menu = viewer.GetByLabel("Typical failing course");
        Assert.Equal("CTV: Dmean >= 50 Gy", await menu.InputValueAsync());
        await menu.SelectOptionAsync("none");
        Assert.DoesNotContain("Course", await viewer.Locator("output").InnerTextAsync());
    }

    [Fact]
    public async Task AComparisonShowsItsDosesSideBySideAndScrollsThemTogether()
    {
        IPage page = await browser.OpenReport(runs.Two);
        ILocator viewer = page.Locator("#slices");
        ILocator panes = viewer.Locator("figure:visible");
        Assert.Equal(
            ["ramp: transversal", "low: transversal", "Difference: transversal"],
            await panes.Locator("b").AllTextContentsAsync()
        );
        Assert.Equal((await panes.Nth(0).BoundingBoxAsync())!.Y, (await panes.Nth(1).BoundingBoxAsync())!.Y);

        await panes.Nth(1).Locator("canvas").HoverAsync();
        await page.Mouse.WheelAsync(0, 100);
        await Assertions
            .Expect(panes.Locator("figcaption span"))
            .ToContainTextAsync(["z = -4.0", "z = -4.0", "z = -4.0"]);
        await viewer.Button("P90").ClickAsync();
        Assert.EndsWith("P90, low − ramp -2.0 Gy", await viewer.Locator("output").InnerTextAsync());

        await viewer.Button("Coronal").ClickAsync();
        Assert.Equal("low: coronal", await panes.Nth(1).Locator("b").InnerTextAsync());
        await viewer.Button("All planes").ClickAsync();
        Assert.Equal(9, await panes.CountAsync());

        await page.Locator("#distributions").GetByRole(AriaRole.Spinbutton).First.EnterAsync("48.5");
        double[] said = Numbers(await page.Locator("#distributions output").First.InnerTextAsync());
        Assert.Equal([48.5, 100, 50], said, (a, b) => Math.Abs(a - b) < 6);
    }

    [Fact]
    public async Task AmongThreeRunsTheReaderChoosesWhoseDifferenceShows()
    {
        ILocator viewer = (await browser.OpenReport(runs.Three)).Locator("#slices");
        Assert.Equal(0, Numbers(await viewer.Locator("output").InnerTextAsync())[^1]);

        await viewer.GetByLabel("Difference of").SelectOptionAsync("low");

        Assert.Equal(-2, Numbers(await viewer.Locator("output").InnerTextAsync())[^1]);
    }

    /// <summary>Of the transversal picture, in a row away from the cross and the letters.</summary>
    private static Task<string[]> Colours(ILocator viewer, params double[] xMm) =>
        viewer
            .Locator("canvas")
            .First.EvaluateAsync<string[]>(
                $$"""
                (canvas, places) => {
                  {{ColumnOf}}
                  const pen = canvas.getContext('2d');
                  return places.map(xMm => pen.getImageData(columnOf(xMm), 200, 1, 1).data.slice(0, 3).join());
                }
                """,
                xMm
            );

    /// <summary>The whole dose, without outlines.</summary>
    private async Task<ILocator> OpenBare()
    {
        ILocator viewer = (await browser.OpenReport(runs.One)).Locator("#slices");
        await viewer.GetByLabel("Zoom").SelectOptionAsync("Whole");
        await viewer.Button("None").ClickAsync();
        return viewer;
    }
}
