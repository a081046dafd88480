using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Centile.Tests.Reports;

/// <summary>
/// An installed Chromium, without a window, for one test. Where there is none the test is skipped, except in CI. The
/// test fails if a page logs an error, throws, or requests anything but itself.
/// </summary>
internal sealed class Browser : IAsyncDisposable
{
    // Only ends a wait for something that never comes. A busy machine may take any time short of it.
    private const float PatienceMs = 180_000;

    private static readonly string[] Programs = ["chromium", "google-chrome"];

    private readonly ConcurrentQueue<string> complaints = [];
    private IPlaywright? playwright;
    private IBrowser? browser;

    static Browser() => Assertions.SetDefaultExpectTimeout(PatienceMs);

    public async Task<IPage> OpenReport(string folder)
    {
        browser ??= await Launch();
        string address = new Uri(Path.Join(folder, "report.html")).AbsoluteUri;
        IPage page = await browser.NewPageAsync(new() { Offline = true });
        page.SetDefaultTimeout(PatienceMs);
        page.PageError += (_, error) => complaints.Enqueue(error);
        page.Console += (_, message) =>
        {
            if (message.Type == "error")
                complaints.Enqueue(message.Text);
        };
        page.Request += (_, request) =>
        {
            if (request.Url != address)
                complaints.Enqueue(request.Url);
        };

        await page.GotoAsync(address);
        Assert.Empty(complaints);
        await page.WaitForSelectorAsync("body[data-state=drawn]");
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        playwright?.Dispose();
        Assert.Empty(complaints);
    }

    private async Task<IBrowser> Launch()
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        string? path = Programs
            .SelectMany(program => folders.Select(folder => Path.Join(folder, program)))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null && !Tool.IsInCi, "Chromium is not installed.");
        Assert.True(path is not null, "CI needs Chromium on the path.");

        playwright = await Playwright.CreateAsync();
        return await playwright.Chromium.LaunchAsync(new() { ExecutablePath = path, Timeout = PatienceMs });
    }
}
