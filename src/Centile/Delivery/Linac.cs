namespace Centile.Delivery;

/// <summary>A C-arm linac with one photon beam. Positions and speeds are projected to the isocentre plane.</summary>
internal sealed record Linac(string Name, double[] LeafBoundariesMm) : TreatmentMachine(Name)
{
    /// <summary>The kernels of the photon engines hold between these energies.</summary>
    public const double LowestEnergyMv = 5, HighestEnergyMv = 7;

    /// <summary>
    /// No real machine. Its 120 leaves have a Millennium MLC's widths: 5 mm in the central 20 cm, and 10 mm outside.
    /// </summary>
    public static Linac Generic { get; } =
        new(
            "generic-6mv",
            [
                .. Leaves(firstMm: -200, widthMm: 10, count: 10),
                .. Leaves(firstMm: -100, widthMm: 5, count: 40),
                .. Leaves(firstMm: 100, widthMm: 10, count: 10),
                200,
            ]
        );

    public double EnergyMv { get; init; } = 6;

    /// <summary>As in <see cref="PhotonBeam.FluenceMode"/>.</summary>
    public string? FluenceMode { get; init; }

    public PhotonBeamData Beam { get; init; } = new();

    public double SourceAxisDistanceMm { get; init; } = 1000;

    /// <summary>Jaws and leaves open this far from the axis.</summary>
    public double HalfFieldMm { get; init; } = 200;

    /// <summary>The most that the tips of one bank can lie apart, since they ride on one carriage.</summary>
    public double LeafSpanMm { get; init; } = 150;

    /// <summary>Opposed leaves that move stay this far apart.</summary>
    public double MinimumLeafGapMm { get; init; } = 0.5;

    public double LeafSpeedMmPerS { get; init; } = 25;

    public double GantrySpeedDegreesPerS { get; init; } = 6;

    public double MinimumGantrySpeedDegreesPerS { get; init; } = 0.5;

    public double DoseRateMuPerMin { get; init; } = 600;

    public double MinimumDoseRateMuPerMin { get; init; } = 30;

    /// <summary>Refuses a field that this machine would cut off.</summary>
    public void RequireReach(PhotonBeam beam)
    {
        double reachMm = beam.ControlPoints.Max(point => point.ReachMm(beam.LeafBoundariesMm));
        if (reachMm > HalfFieldMm + 1)
        {
            throw new InputException(
                Invariant(
                    $"Beam '{beam.Name}' opens {reachMm:0} mm from its axis, but {Name} only {HalfFieldMm:0} mm. "
                        + $"Use a machine file with a field that large."
                )
            );
        }
    }

    /// <summary>Refuses a beam whose dose this machine's model would get wrong.</summary>
    public void RequireBeamQuality(PhotonBeam beam)
    {
        RequireBeamQuality($"Beam '{beam.Name}'", beam.EnergyMv, beam.FluenceMode);
        if (Math.Abs(beam.SourceAxisDistanceMm - SourceAxisDistanceMm) > 1)
        {
            throw new InputException(
                $"Beam '{beam.Name}' has a source-axis distance of {beam.SourceAxisDistanceMm:0.#} mm, "
                    + $"but {Name} has {SourceAxisDistanceMm:0.#} mm. "
                    + "Use a plan made for such a machine."
            );
        }
    }

    public void RequireBeamQuality(string subject, double energyMv, string? fluenceMode)
    {
        bool isSameMode = string.Equals(fluenceMode, FluenceMode, StringComparison.OrdinalIgnoreCase);
        if (Math.Abs(energyMv - EnergyMv) > 0.01 || !isSameMode)
        {
            string remedy = energyMv is < LowestEnergyMv or > HighestEnergyMv
                ? $"Centile models only beams of {LowestEnergyMv} to {HighestEnergyMv} MV, so use one of those."
                : "Use that beam, or the file of a machine that has the other (centile commission makes one).";
            throw new InputException(
                $"{subject} asks for {Quality(energyMv, fluenceMode)}, "
                    + $"but {Name} has only {Quality(EnergyMv, FluenceMode)}. "
                    + remedy
            );
        }

        static string Quality(double mv, string? mode) => $"{mv:0.##} MV {mode ?? "with a flattening filter"}";
    }

    /// <summary>The lower boundaries of a run of equal leaves.</summary>
    private static IEnumerable<double> Leaves(double firstMm, double widthMm, int count) =>
        Enumerable.Range(0, count).Select(leaf => firstMm + leaf * widthMm);
}
