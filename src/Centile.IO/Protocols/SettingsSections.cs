using Centile.Courses;
using Centile.Dose.Photons;
using Centile.IO.Text;
using Centile.Optimization;
using Centile.Planning;

namespace Centile.IO.Protocols;

/// <summary>The <c>uncertainty</c>, <c>optimization</c> and <c>evaluation</c> keys.</summary>
internal static class SettingsSections
{
    public static Uncertainty ReadUncertainty(Section block) =>
        new(
            block.Vector("systematic-sd", ValueText.LengthMm(0, Limits.SetupSdMm), allowsOneValue: true),
            block.Vector("random-sd", ValueText.LengthMm(0, Limits.SetupSdMm), allowsOneValue: true),
            block.Value("range-sd", ValueText.Share(0, Limits.RangeSd), 0)
        );

    public static YamlBlock Write(Uncertainty errors) =>
        new()
        {
            ["systematic-sd"] = YamlBlock.VectorMm(errors.SystematicSdMm),
            ["random-sd"] = YamlBlock.VectorMm(errors.RandomSdMm),
            ["range-sd"] = ValueText.FormatShare(errors.RangeSd),
        };

    public static OptimizationSettings ReadOptimization(Section block, OptimizationSettings defaults)
    {
        return new()
        {
            Method = block.Value("method", ValueText.Choice<PlanningMethod>, defaults.Method),
            Formulation = block.Value("formulation", ValueText.Choice<Formulation>, defaults.Formulation),
            Percentile = block.Value("percentile", ValueText.Probability, defaults.Percentile),
            Power = block.Value("power", ValueText.Number(1, 1000), defaults.Power),
            Coupling = block.Value("coupling", ValueText.Choice<Coupling>, defaults.Coupling),
            Risk = block.Value("risk", ValueText.Choice<RiskKind>, defaults.Risk),
            HasConvexStart = block.Value("convex-start", ValueText.Flag, defaults.HasConvexStart),
            JointPriorities = block.Values("joint-priorities", ValueText.Whole(1, Limits.ListEntries)),
            Iterations = block.Value("iterations", ValueText.Whole(1, Limits.Iterations), defaults.Iterations),
            Sampling = ReadSampling(block, defaults.Sampling),
        };
    }

    public static YamlBlock Write(OptimizationSettings settings) =>
        Write(
            settings.Sampling,
            new()
            {
                ["method"] = Spelling.Of(settings.Method),
                ["formulation"] = Spelling.Of(settings.Formulation),
                ["percentile"] = ValueText.FormatShare(settings.Percentile),
                ["power"] = settings.Power,
                ["coupling"] = Spelling.Of(settings.Coupling),
                ["risk"] = Spelling.Of(settings.Risk),
                ["convex-start"] = settings.HasConvexStart,
                ["joint-priorities"] = settings.JointPriorities.ToArray(),
                ["iterations"] = settings.Iterations,
            }
        );

    /// <summary>A protocol with only the keys of <c>evaluation</c> set.</summary>
    public static Protocol ReadEvaluation(Section block) =>
        new()
        {
            Evaluation = ReadSampling(block, SamplingSettings.ForEvaluation),
            PhotonDose = block.Value("photon-dose", ValueText.Choice<PhotonDoseMode>, PhotonDoseMode.Corrected),
        };

    public static YamlBlock WriteEvaluation(Protocol protocol) =>
        Write(
            protocol.Evaluation,
            new() { ["photon-dose"] = protocol.Delivery is PbsSettings ? null : Spelling.Of(protocol.PhotonDose) }
        );

    public static SamplingSettings ReadSampling(Section block, SamplingSettings defaults) =>
        new(
            block.Value("courses", ValueText.Whole(1, Limits.Courses), defaults.Courses),
            block.Value("seed", ValueText.Whole(0, int.MaxValue), defaults.Seed),
            block.Block("scenario-doses", doses => ReadScenarioDoses(doses, defaults.ScenarioDoses))
                ?? defaults.ScenarioDoses
        );

    /// <summary>Adds the sampling keys to a block.</summary>
    public static YamlBlock Write(SamplingSettings sampling, YamlBlock block)
    {
        block["courses"] = sampling.Courses;
        block["seed"] = sampling.Seed;
        block["scenario-doses"] = new YamlBlock
        {
            ["interpolation"] = Spelling.Of(sampling.ScenarioDoses.Interpolation),
            ["radius"] = sampling.ScenarioDoses.Radius,
            ["divisions"] = sampling.ScenarioDoses.Divisions,
            ["range-points"] = sampling.ScenarioDoses.RangePoints,
        };
        return block;
    }

    private static ScenarioDoseSettings ReadScenarioDoses(Section block, ScenarioDoseSettings defaults)
    {
        Interpolation interpolation = block.Value(
            "interpolation",
            ValueText.Choice<Interpolation>,
            defaults.Interpolation
        );
        var settings = new ScenarioDoseSettings(
            interpolation,
            block.Value("radius", ValueText.Number(1, 6), ScenarioDoseSettings.DefaultRadius(interpolation)),
            block.Value("divisions", ValueText.Whole(1, 6), defaults.Divisions),
            block.Value("range-points", ValueText.Whole(1, 21), defaults.RangePoints)
        );
        if (settings.RangePoints % 2 == 0)
            block.Refuse(
                "range-points",
                $"{settings.RangePoints} points leave out the error-free range. Use an odd number."
            );
        return settings;
    }
}
