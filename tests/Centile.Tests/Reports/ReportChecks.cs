using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.Playwright;

namespace Centile.Tests.Reports;

/// <summary>Reads what a page shows.</summary>
internal static partial class ReportChecks
{
    public static double[] Numbers(string text) =>
        [.. Number().Matches(text).Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture))];

    public static Task<string> Picture(ILocator canvas) => canvas.EvaluateAsync<string>("canvas => canvas.toDataURL()");

    public static ILocator Button(this ILocator within, string name) =>
        within.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    /// <summary>Types a value, and leaves the field as a reader does.</summary>
    public static async Task EnterAsync(this ILocator field, string text)
    {
        await field.FillAsync(text);
        await field.PressAsync("Enter");
    }

    /// <summary>Drags between two places, given as shares of the element's width and height.</summary>
    public static async Task DragAsync(this ILocator element, (double X, double Y) from, (double X, double Y) to)
    {
        await element.ScrollIntoViewIfNeededAsync();
        LocatorBoundingBoxResult box = (await element.BoundingBoxAsync())!;
        Task Move((double X, double Y) share) =>
            element.Page.Mouse.MoveAsync((float)(box.X + share.X * box.Width), (float)(box.Y + share.Y * box.Height));
        await Move(from);
        await element.Page.Mouse.DownAsync();
        await Move(to);
        await element.Page.Mouse.UpAsync();
    }

    [GeneratedRegex(@"(?<![P\d.])-?\d+(\.\d+)?")]
    private static partial Regex Number();
}
