using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Centile.IO.Output;
using Centile.IO.Results;
using Centile.IO.Text;
using Fluid;

namespace Centile.IO.Reports;

/// <summary>A part of a page. The scripts draw its figures, if they know its id, above its tables.</summary>
internal sealed record PageSection(string Id, string Heading, string Intro = "")
{
    public IReadOnlyList<string> Items { get; init; } = [];

    public IReadOnlyList<TextTable> Tables { get; init; } = [];

    public string Protocol { get; init; } = "";

    public PageSection WithoutEmptyTables() => this with { Tables = [.. Tables.Where(table => table.Rows.Count > 0)] };
}

/// <summary>The words of a report, which the template escapes.</summary>
internal sealed record ReportPage(
    string Title,
    IReadOnlyList<PageFact> Facts,
    Cell Answer,
    IReadOnlyList<Cell> Findings,
    IReadOnlyList<PageSection> Sections
)
{
    private static readonly string[] RunScripts =
    [
        "goals.js",
        "distribution.js",
        "causes.js",
        "course.js",
        "dvh.js",
        "volume.js",
        "layers.js",
        "isodoses.js",
        "slice.js",
        "scene.js",
        "viewer.js",
        "plan.js",
        "main.js",
    ];

    /// <summary>One file that needs no other, with figures of these runs.</summary>
    public string ToHtml(IReadOnlyList<StoredRun> runs) => ToHtml(PageData.Of(runs), RunScripts);

    /// <summary>One file that needs no other, with figures that the scripts draw from the data.</summary>
    public string ToHtml<T>(T data, params string[] scripts)
    {
        ReportPage shown = this with { Sections = [.. Sections.Select(section => section.WithoutEmptyTables())] };
        TemplateContext context = new TemplateContext()
            .SetValue("page", JsonSerializer.SerializeToNode(shown, JsonText.InsideHtml)!)
            .SetValue("version", RunResult.ProgramVersion)
            .SetValue("style", Resources.Text("page.css"))
            .SetValue(
                "script",
                string.Join('\n', ((string[])["controls.js", "chart.js", .. scripts]).Select(Resources.Text))
            )
            .SetValue("data", JsonSerializer.Serialize(data, JsonText.InsideHtml));
        return new FluidParser()
            .Parse(Resources.Text("page.liquid"))
            .Render(context, HtmlEncoder.Create(UnicodeRanges.All));
    }
}
