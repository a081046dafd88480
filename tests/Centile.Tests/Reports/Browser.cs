using Microsoft.Playwright;

namespace Centile.Tests.Reports;

/// <summary>An installed Chromium, without a window. Where there is none the tests are skipped, except in CI.</summary>
public sealed class Browser : IAsyncLifetime
{
    private static readonly string[] Programs = ["chromium", "google-chrome"];

    private IPlaywright? playwright;
    private IBrowser? browser;

    /// <summary>Console errors, script errors and requests for anything but the page itself.</summary>
    public List<string> Complaints { get; } = [];

    public async ValueTask InitializeAsync()
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        if (
            Programs
                .SelectMany(_ => folders, (program, folder) => Path.Join(folder, program))
                .FirstOrDefault(File.Exists)
            is not { } path
        )
            return;
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = path });
    }

    public async Task<IPage> OpenReport(string folder)
    {
        Assert.SkipWhen(
            browser is null && Environment.GetEnvironmentVariable("CI") is null,
            "Chromium is not installed."
        );
        Assert.NotNull(browser);
        Complaints.Clear();
        string address = new Uri(Path.Join(folder, "report.html")).AbsoluteUri;
        IPage page = await browser.NewPageAsync(new() { Offline = true });
        page.SetDefaultTimeout(15_000);
        page.Console += (_, message) => Complaints.AddRange(message.Type == "error" ? [message.Text] : []);
        page.PageError += (_, error) => Complaints.Add(error);
        page.Request += (_, request) => Complaints.AddRange(request.Url == address ? [] : [request.Url]);
        await page.GotoAsync(address);
        Assert.Empty(Complaints);
        await page.WaitForSelectorAsync("body[data-state=drawn]");
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        playwright?.Dispose();
    }
}
