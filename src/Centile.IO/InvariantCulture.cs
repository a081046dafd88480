using System.Globalization;

namespace Centile.IO;

/// <summary>
/// Until it is disposed, numbers are written as in files, whatever the host program's culture. Worker threads inherit
/// this.
/// </summary>
internal sealed class InvariantCulture : IDisposable
{
    private readonly CultureInfo hosts = CultureInfo.CurrentCulture;

    public InvariantCulture() => CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

    public void Dispose() => CultureInfo.CurrentCulture = hosts;
}
