using Centile.IO.Dicom;

namespace Centile.Benchmarks;

/// <summary>Another system's export: reading it, and simulating courses from its dose.</summary>
internal sealed class Imports : IBenchmark
{
    private const string BreastProtocol = """
        prescription: { target: Tumor Bed, dose: 14 Gy, fractions: 7 }
        uncertainty: { systematic-sd: 2 mm, random-sd: 3 mm }
        goals:
          - { structure: Tumor Bed, goal: D95% >= 13.3 Gy }
          - { structure: Tumor Bed Block, goal: D98% >= 12 Gy }
          - { structure: Breast, goal: D2% <= 15 Gy }
          - { structure: Heart, goal: Dmean <= 1 Gy }
          - { structure: Lt Lung, goal: V5Gy <= 5 % }
          - { structure: Scar, goal: Dmax }
          - { structure: BODY, goal: Dmean }
        """;

    public string Name => "imports";

    public IEnumerable<Row> Run()
    {
        string prostate = Measuring.Shared("cases/prostate.zip");
        string breast = Measuring.Shared("cases/breast.zip");
        yield return new(
            "Loading the prostate export",
            $"{Measuring.SecondsOnce(() => DicomCase.Load(prostate)):0.0} s",
            "3 s"
        );

        CommandRun usual = Evaluate(breast, 10_000);
        CommandRun tenfold = Evaluate(breast, 100_000);
        yield return new("10 000 courses from the breast dose, from zip to report", usual.ToString(), "20 s");
        yield return new(
            "Ten times the courses",
            $"{tenfold.Seconds / usual.Seconds:0.0} x the time, {tenfold.PeakGb / usual.PeakGb:0.00} x the memory",
            "at most 10 x, little more"
        );
    }

    private static CommandRun Evaluate(string export, int courses)
    {
        string[] options = ["--case", export, "--courses", $"{courses}", "--threads", "2"];
        return CommandRun.WithProtocol("evaluate", BreastProtocol, options);
    }
}
