using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Centile.Benchmarks;

if (args is ["--keep", var folder, .. var rest])
    (KeptRuns.Folder, args) = (Path.GetFullPath(folder), rest);

IBenchmark[] all =
[
    .. typeof(IBenchmark)
        .Assembly.GetTypes()
        .Where(type => type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(IBenchmark)))
        .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
        .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
];
string[] names = [.. all.Select(benchmark => benchmark.Name)];

// "release" names release-head and its like.
static bool Names(string given, string name) =>
    name == given || (given == "release" && name.StartsWith("release-", StringComparison.Ordinal));
if (args.FirstOrDefault(given => !names.Any(name => Names(given, name))) is { } unknown)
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
bool IsChosen(IBenchmark benchmark) =>
    args.Length == 0 ? !benchmark.IsStudy : args.Any(given => Names(given, benchmark.Name));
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
