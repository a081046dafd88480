namespace Centile.Benchmarks;

/// <summary>One line of the table. The target is empty for a figure that is only reported.</summary>
internal sealed record Row(string Measure, string Measured, string Target = "");

/// <summary>
/// Something measured on this machine. Every class that implements this is found and run by its name.
/// </summary>
internal interface IBenchmark
{
    string Name { get; }

    /// <summary>A study takes long, and runs only when it is named.</summary>
    bool IsStudy => false;

    IEnumerable<Row> Run();
}
