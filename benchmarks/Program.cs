using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Centile.Benchmarks;

IBenchmark[] all =
[
    .. typeof(IBenchmark)
        .Assembly.GetTypes()
        .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
        .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
        .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
];
string[] names = [.. all.Select(benchmark => benchmark.Name)];
if (args.Except(names).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine(
        $"'{unknown}' is no benchmark. Name any of {string.Join(", ", names)}, or none for all but the studies."
    );
    return 2;
}

Console.WriteLine(
    $"{Environment.ProcessorCount} cores, {RuntimeInformation.ProcessArchitecture}, "
        + $"{(Vector512.IsHardwareAccelerated ? "AVX-512" : "portable vectors")}, "
        + $"{RuntimeInformation.FrameworkDescription}"
);
Console.WriteLine("\n| Measure | Measured | Target |\n|---|---|---|");
bool IsChosen(IBenchmark benchmark) => args.Length == 0 ? !benchmark.IsStudy : args.Contains(benchmark.Name);
foreach (IBenchmark benchmark in all.Where(IsChosen))
{
    try
    {
        foreach (Row row in benchmark.Run())
            Console.WriteLine($"| {row.Measure} | {row.Measured} | {row.Target} |");
    }
    catch (FileNotFoundException missing)
    {
        Console.WriteLine($"| {benchmark.Name} | skipped: {missing.Message} | |");
    }
}

return 0;
