using Centile.Delivery;
using Centile.IO.Text;

namespace Centile.IO.Machines;

/// <summary>The keys of a linac.</summary>
internal static class LinacSection
{
    /// <summary>The dose kernels are those of 6 MV, and hold only near it.</summary>
    public const double LowestEnergyMv = Linac.LowestEnergyMv;
    public const double HighestEnergyMv = Linac.HighestEnergyMv;

    public const double NearestSourceMm = 700;
    public const double FarthestSourceMm = 1600;

    private const string LeafKey = "leaf-boundaries";

    private static readonly Setting<Linac>[] Mechanics =
    [
        new(
            "energy",
            "MV",
            LowestEnergyMv,
            HighestEnergyMv,
            m => m.EnergyMv,
            (m, value) => m with { EnergyMv = value }
        ),
        new(
            "source-axis-distance",
            "mm",
            NearestSourceMm,
            FarthestSourceMm,
            m => m.SourceAxisDistanceMm,
            (m, value) => m with { SourceAxisDistanceMm = value }
        ),
        new("half-field", "mm", 50, 300, m => m.HalfFieldMm, (m, value) => m with { HalfFieldMm = value }),
        new("leaf-span", "mm", 20, 600, m => m.LeafSpanMm, (m, value) => m with { LeafSpanMm = value }),
        new(
            "minimum-leaf-gap",
            "mm",
            0,
            10,
            m => m.MinimumLeafGapMm,
            (m, value) => m with { MinimumLeafGapMm = value }
        ),
        new("leaf-speed", "mm/s", 1, 200, m => m.LeafSpeedMmPerS, (m, value) => m with { LeafSpeedMmPerS = value }),
        new(
            "gantry-speed",
            "deg/s",
            0.5,
            60,
            m => m.GantrySpeedDegreesPerS,
            (m, value) => m with { GantrySpeedDegreesPerS = value }
        ),
        new(
            "minimum-gantry-speed",
            "deg/s",
            0.01,
            60,
            m => m.MinimumGantrySpeedDegreesPerS,
            (m, value) => m with { MinimumGantrySpeedDegreesPerS = value }
        ),
        new(
            "dose-rate",
            "MU/min",
            10,
            5000,
            m => m.DoseRateMuPerMin,
            (m, value) => m with { DoseRateMuPerMin = value }
        ),
        new(
            "minimum-dose-rate",
            "MU/min",
            0,
            5000,
            m => m.MinimumDoseRateMuPerMin,
            (m, value) => m with { MinimumDoseRateMuPerMin = value }
        ),
    ];

    /// <summary>What scans of open fields can show.</summary>
    public static IReadOnlyList<Setting<PhotonBeamData>> Fitted { get; } =
    [
        new("spectrum-power", "", -1, 5, b => b.SpectrumPower, (b, value) => b with { SpectrumPower = value }),
        new(
            "spectrum-scale",
            "MeV",
            0.3,
            20,
            b => b.SpectrumScaleMeV,
            (b, value) => b with { SpectrumScaleMeV = value }
        ),
        new("source-sigma-x", "mm", 0.05, 6, b => b.SourceSigmaXMm, (b, value) => b with { SourceSigmaXMm = value }),
        new("source-sigma-y", "mm", 0.05, 6, b => b.SourceSigmaYMm, (b, value) => b with { SourceSigmaYMm = value }),
        new("head-scatter", "%", 0, 0.25, b => b.HeadScatterShare, (b, value) => b with { HeadScatterShare = value }),
        new(
            "head-scatter-sigma",
            "mm",
            10,
            100,
            b => b.HeadScatterSigmaMm,
            (b, value) => b with { HeadScatterSigmaMm = value }
        ),
        new("electrons", "%", 0, 0.5, b => b.ElectronShare, (b, value) => b with { ElectronShare = value }),
        new("electron-depth", "mm", 1, 30, b => b.ElectronDepthMm, (b, value) => b with { ElectronDepthMm = value }),
        new("electron-sigma", "mm", 10, 100, b => b.ElectronSigmaMm, (b, value) => b with { ElectronSigmaMm = value }),
        new("horn-height", "%", -0.9, 0.3, b => b.HornHeight, (b, value) => b with { HornHeight = value }),
        new("horn-radius", "mm", 10, 300, b => b.HornRadiusMm, (b, value) => b with { HornRadiusMm = value }),
        new("softening", "%/mm", 0, 0.002, b => b.SofteningPerMm, (b, value) => b with { SofteningPerMm = value }),
    ];

    private static readonly Setting<PhotonBeamData>[] Beam =
    [
        new("output", "Gy/MU", 0.005, 0.02, b => b.GyPerMu, (b, value) => b with { GyPerMu = value }),
        .. Fitted,
        new("cone-radius", "mm", 100, 500, b => b.ConeRadiusMm, (b, value) => b with { ConeRadiusMm = value }),
        new(
            "leaf-transmission",
            "%",
            0,
            0.1,
            b => b.LeafTransmission,
            (b, value) => b with { LeafTransmission = value }
        ),
        new("leaf-end-offset", "mm", 0, 3, b => b.LeafEndOffsetMm, (b, value) => b with { LeafEndOffsetMm = value }),
    ];

    public static Linac Read(Section top, string name)
    {
        double[] boundaries = [.. top.Require(LeafKey).Values(LeafKey, ValueText.LengthMm(-300, 300))];
        Linac linac = Mechanics.ReadInto(top, new Linac(name, boundaries)) with
        {
            FluenceMode = top.Value<string?>("fluence-mode", MachineFile.DicomName, null),
            Beam = top.Require("beam").Block("beam", beam => Beam.ReadInto(beam, new PhotonBeamData())) ?? new(),
        };
        if (!top.IsSound)
            return linac;

        if (boundaries.Length < 2 || boundaries.Zip(boundaries.Skip(1)).Any(leaf => leaf.Second - leaf.First < 1))
            top.Refuse(LeafKey, "give the edges of all leaves in rising order, at least 1 mm apart.");
        if (linac.MinimumGantrySpeedDegreesPerS > linac.GantrySpeedDegreesPerS)
            top.Refuse("minimum-gantry-speed", "it is above gantry-speed. Lower it.");
        if (linac.MinimumDoseRateMuPerMin > linac.DoseRateMuPerMin)
            top.Refuse("minimum-dose-rate", "it is above dose-rate. Lower it.");
        return linac;
    }

    public static void Write(YamlBlock top, Linac linac)
    {
        top["fluence-mode"] = linac.FluenceMode;
        Mechanics.WriteInto(top, linac);
        top["beam"] = Beam.WriteInto(new(), linac.Beam);
        top[LeafKey] = Array.ConvertAll(linac.LeafBoundariesMm, ValueText.FormatMm);
    }
}
