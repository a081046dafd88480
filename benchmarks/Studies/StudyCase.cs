using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Phantoms;
using Centile.Planning;

namespace Centile.Benchmarks.Studies;

/// <summary>
/// A patient with its protocol, its conventional method, and the goal by which target coverage is compared.
/// </summary>
internal sealed record StudyCase(
    string Name,
    Func<PatientCase> Patient,
    Func<Protocol> Protocol,
    PlanningMethod Conventional,
    string CoverageMetric
)
{
    public static StudyCase Head { get; } = Real("head", "head-phantom", "brain-pbs", PlanningMethod.WorstCase, "D95%");

    public static StudyCase Prostate { get; } =
        Real("prostate", "prostate", "prostate-vmat", PlanningMethod.Margin, "D99.8%");

    public static StudyCase BrainDemo { get; } =
        new(
            "brain demo",
            () => BrainPhantom.Create(Workers.AllCores),
            () => BrainPhantom.Protocol,
            PlanningMethod.WorstCase,
            "D95%"
        );

    public static StudyCase ProstateDemo { get; } =
        new(
            "prostate demo",
            () => PelvisPhantom.Create(Workers.AllCores),
            () => PelvisPhantom.Protocol,
            PlanningMethod.Margin,
            "D99.8%"
        );

    public static StudyCase HeadInFive { get; } =
        Head with
        {
            Name = "head in 5 fractions",
            Protocol = () =>
                Head.Protocol() with
                {
                    Prescriptions = [Head.Protocol().Prescriptions[0] with { Fractions = 5 }],
                },
        };

    private static StudyCase Real(
        string name,
        string patient,
        string protocol,
        PlanningMethod conventional,
        string coverageMetric
    ) =>
        new(
            name,
            () => DicomCase.Load(Measuring.Shared($"cases/{patient}.zip")),
            () => ProtocolFile.Load(Measuring.Shared($"protocols/{protocol}.yaml")),
            conventional,
            coverageMetric
        );
}
