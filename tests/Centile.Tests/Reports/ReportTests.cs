using System.Text.Json.Nodes;
using Centile.IO;
using Centile.IO.Text;
using Centile.Tests.Runs;
using Microsoft.Playwright;
using static Centile.Tests.Reports.ReportChecks;

namespace Centile.Tests.Reports;

[Collection(nameof(SampleRuns))]
public sealed class ReportTests(SampleRuns runs) : IAsyncDisposable
{
    private readonly Browser browser = new();

    [Fact]
    public async Task TheTableEqualsTheResultAndNamesShowAsTyped()
    {
        IPage page = await browser.OpenReport(runs.Narrow);

        JsonArray goals = JsonNode.Parse(File.ReadAllText(Path.Join(runs.Narrow, "result.json")))!["goals"]!.AsArray();
        IReadOnlyList<ILocator> rows = await page.Locator("#goals table").First.Locator("tbody tr").AllAsync();
        Assert.Equal(goals.Count, rows.Count);
        foreach ((JsonNode? goal, ILocator row) in goals.Zip(rows))
        {
            IReadOnlyList<string> cells = await row.Locator("td").AllTextContentsAsync();
            Assert.Equal([(string)goal!["structure"]!, (string)goal["goal"]!], cells.Take(2));
            Assert.Equal((double)goal["nominal"]!, Numbers(cells[3])[0], 0.0051);
            Assert.Equal((double)goal["percentileValue"]!, Numbers(cells[4])[0], 0.0051);
            JsonNode?[] shares = goal["passInterval"] is JsonArray interval
                ? [goal["passProbability"], .. interval]
                : [];
            double[] percents = [.. shares.Select(share => 100 * (double)share!)];
            Assert.Equal(percents, Numbers($"{cells[6]} {cells[7]}"), (a, b) => Math.Abs(a - b) <= 0.1);
            Assert.Equal(((string)goal["status"]!).Replace("reported", ""), cells[8]);
        }

        Assert.Contains("CTV D98% >= 57 Gy is missed", await page.Locator(".answer").InnerTextAsync());
        Assert.Equal(SampleRuns.OrganName, await page.Locator("h1").InnerTextAsync());
        Assert.Equal(
            ["CTV", SampleRuns.OrganName, "Body"],
            await page.Locator("#dvh .legend label").AllTextContentsAsync()
        );
        Assert.Equal(0, await page.Locator("#injected").CountAsync());
    }

    [Fact]
    public async Task TheChartsRoundEveryProbabilityAndDoseAsTheTablesDo()
    {
        IPage page = await browser.OpenReport(runs.Narrow);

        string[] inCharts = await page.EvaluateAsync<string[]>(
            $$"""
            () => {
              {{Resources.Text("chart.js")}}
              {{Resources.Text("goals.js")}}
              return Array.from({ length: 10001 }, (_, i) => `${percent(i / 10000)} ${valueText(i / 200, 'Gy')}`);
            }
            """
        );

        static string InTables(int i) => $"{Words.Percent(i / 10_000.0)} {Words.Value(i / 200.0, "Gy")}";
        Assert.Equal(Enumerable.Range(0, 10_001).Select(InTables), inCharts);
    }

    [Fact]
    public async Task TheSlicesScrollAndShowTheAnatomyOnItsLabelledSide()
    {
        IPage page = await browser.OpenReport(runs.Narrow);
        ILocator transversal = page.Locator("#slices canvas").First;
        await page.Locator("#slices").GetByLabel("Zoom").SelectOptionAsync("Whole");

        // The target lies left, posterior and superior; the bone is on the patient's right.
        Assert.Equal("right, below", await SideOfDose(transversal));
        Assert.Equal("right, above", await SideOfDose(page.Locator("#slices canvas").Nth(1)));
        Assert.Equal("right, above", await SideOfDose(page.Locator("#slices canvas").Nth(2)));
        const string RedOfTheBone = "canvas => canvas.getContext('2d').getImageData(110, 280, 1, 1).data[0]";
        Assert.Equal(255, await transversal.EvaluateAsync<int>(RedOfTheBone));
        Assert.Equal(60, Numbers(await page.Locator("#slices output").InnerTextAsync())[0]);

        string before = await Picture(transversal);
        await transversal.HoverAsync();
        await page.Mouse.WheelAsync(0, -100);
        await Assertions.Expect(page.Locator("#slices figcaption").First).ToContainTextAsync("z = 10.5 mm");
        Assert.NotEqual(before, await Picture(transversal));

        await page.GetByLabel("Transversal slice").Last.PressAsync("End");
        Assert.Equal("At the cross: no dose is known", await page.Locator("#slices output").InnerTextAsync());
    }

    [Fact]
    public async Task EveryLayerAndToggleChangesThePicture()
    {
        IPage page = await browser.OpenReport(runs.Narrow);
        ILocator canvas = page.Locator("#slices canvas").First;
        List<string> pictures = [await Picture(canvas)];

        foreach (string layer in (string[])["P10", "P90", "Underdose", "Overdose"])
        {
            await page.GetByRole(AriaRole.Button, new() { Name = layer }).ClickAsync();
            pictures.Add(await Picture(canvas));
        }

        await page.Locator("#slices .legend input").First.UncheckAsync();
        pictures.Add(await Picture(canvas));
        Assert.Distinct(pictures);

        Assert.Equal(2, await page.Locator("#dvh g[data-name]").CountAsync());
        await page.Locator("#dvh .legend input").Nth(1).UncheckAsync();
        Assert.Equal("CTV", await page.Locator("#dvh g[data-name]").GetAttributeAsync("data-name"));
        await page.Locator("#dvh figure > svg").HoverAsync();
        await page.Locator("#dvh .tip td").First.WaitForAsync();
        Assert.Equal([" CTV", "100.0", "100.0", "100.0"], await page.Locator("#dvh .tip td").AllTextContentsAsync());
    }

    [Fact]
    public async Task TheBeamsStepThroughTheirLayersAndApertures()
    {
        IPage protons = await browser.OpenReport(runs.Wide);
        Assert.Equal(3, await protons.Locator("#plan circle").CountAsync());
        await protons.GetByLabel("B1: layer").PressAsync("Home");
        Assert.Equal(1, await protons.Locator("#plan circle").CountAsync());

        IPage photons = await browser.OpenReport(runs.Narrow);
        await photons.GetByLabel("A1: control point").PressAsync("End");
        Assert.Contains("gantry 20°, after 160 MU", await photons.Locator("#plan").InnerTextAsync());
        Assert.Contains("rim: 7.0 MU/°", await photons.Locator("#plan .figures").TextContentAsync());
    }

    [Fact]
    public async Task AComparisonOverlaysBandsAndShowsTheDoseDifferenceOnAPhone()
    {
        using var files = new Workspace();
        Workspace.Succeed("compare", runs.Wide, runs.Narrow, "--out", files["both"]);
        IPage page = await browser.OpenReport(files["both"]);
        await page.SetViewportSizeAsync(360, 700);

        await page.GetByRole(AriaRole.Button, new() { Name = "Go to the largest difference" }).ClickAsync();

        // Edges 4 mm apart with an SD of 3 mm differ by at most 60 Gy × erf(2 / (3 √2)).
        Assert.Equal(-29.7, Numbers(await page.Locator("#slices output").InnerTextAsync())[^1], 0.3);
        Assert.Equal(4, await page.Locator("#dvh g[data-name] polygon").CountAsync());
        Assert.Equal(360, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Equal(0, await page.Locator("#injected").CountAsync());
    }

    public ValueTask DisposeAsync() => browser.DisposeAsync();

    /// <summary>Where the green and yellow of the highest doses lies from the canvas's centre.</summary>
    private static Task<string> SideOfDose(ILocator canvas) =>
        canvas.EvaluateAsync<string>(
            """
            canvas => {
              const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
              let right = 0, down = 0;
              for (let pixel = 0; pixel < data.length / 4; pixel++) {
                const green = data[4 * pixel + 1], blue = data[4 * pixel + 2];
                if (green - blue <= 100) continue;
                right += pixel % width - width / 2;
                down += pixel / width - width / 2;
              }

              return `${right > 0 ? 'right' : 'left'}, ${down > 0 ? 'below' : 'above'}`;
            }
            """
        );
}
