using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Evaluation;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.IO.Machines;

/// <summary>
/// Fits a linac's beam to the scans of .mcc files, and says how well both engines then reproduce each scan.
/// </summary>
internal static class LinacCommissioning
{
    private const double LeastPassRate = 0.95;

    public static Commissioned Fit(
        IReadOnlyList<TextFile> files,
        string name,
        Workers workers,
        IProgress<PlanningProgress>? progress
    )
    {
        MccScan[] all = [.. files.SelectMany(MccScan.ReadAll)];
        MccScan[] usable = [.. all.Where(scan => scan.Obstacle is null)];
        TankScan[] scans = [.. usable.Select(scan => scan.ToTankScan())];
        List<string> warnings =
        [
            .. all.Except(usable).Select(scan => $"{scan.Start.Place}: this scan {scan.Obstacle}, and was left out."),
        ];
        if (Enum.GetValues<ScanAxis>().Except(scans.Select(scan => scan.Axis)).Any())
        {
            string paths = string.Join(", ", files.Select(file => file.Path));
            string problem =
                $"{paths}: a fit needs a depth dose, an in-plane and a cross-plane profile of open photon fields. "
                + "Add what is missing.";
            throw new InputException(string.Join(' ', warnings.Take(3).Prepend(problem)));
        }

        BeamParameter[] parameters =
        [
            .. LinacSection.Fitted.Select(each => new BeamParameter(each.Least, each.Most, each.Get, each.With)),
        ];
        Linac linac = BeamFit.To(scans, Start(usable, name), parameters, workers, progress);
        linac = linac with
        {
            Beam = LinacSection.Fitted.Aggregate(linac.Beam, (beam, setting) =>
                setting.With(beam, Measure.Rounded(Math.Round(setting.Get(beam), 8)))
            ),
        };

        progress?.Report(new("Checking the fit", 0));
        PhotonEngines engines = TankScan.Engines(linac, workers);
        (ScanAgreement Cones, ScanAgreement Pencil)[] agreements =
        [
            .. ScanAgreement.Of(scans, engines.CollapsedCone).Zip(ScanAgreement.Of(scans, engines.Svd)),
        ];
        int poor = agreements.Count(pair => Math.Min(pair.Cones.PassRate, pair.Pencil.PassRate) < LeastPassRate);
        if (poor > 0)
            warnings.Add(
                $"{poor} of {scans.Length} scans pass at less than {Words.Percent(LeastPassRate)} of their "
                    + "points. Do not rely on this model for such fields."
            );
        warnings.Add(
            $"The scans reach a field of {scans.Max(scan => Math.Max(scan.FieldXMm, scan.FieldYMm))} mm; "
                + "in larger ones the model is not checked."
        );
        warnings.Add(
            "Relative scans of open fields show neither the output nor the leaves nor the speeds. "
                + $"Those are {Linac.Generic.Name}'s: edit them."
        );
        return new(linac, null, [Table(scans, agreements)], warnings);
    }

    private static Linac Start(MccScan[] scans, string name)
    {
        (double energyMv, string? fluenceMode, double sourceAxisMm) = scans[0].Beam;
        if (Array.Find(scans, scan => scan.Beam != scans[0].Beam) is { } other)
            throw other.Start.Fault(
                $"this scan has another energy, filter or isocentre distance than that at {scans[0].Start.Place}",
                "Commission one beam at a time."
            );
        if (
            energyMv is < LinacSection.LowestEnergyMv or > LinacSection.HighestEnergyMv
            || sourceAxisMm is < LinacSection.NearestSourceMm or > LinacSection.FarthestSourceMm
        )
            throw scans[0]
                .Start.Fault(
                    $"the beam has {energyMv} MV at {sourceAxisMm} mm, and Centile's photon kernels are for "
                        + "6 MV linacs",
                    "Evaluate its plans from their RT Dose."
                );

        // Without a flattening filter the fluence falls off the axis, and little is scattered or softened in the head.
        PhotonBeamData generic = Linac.Generic.Beam;
        PhotonBeamData beam = fluenceMode is null
            ? generic
            : generic with
            {
                HornHeight = -0.5,
                HornRadiusMm = 120,
                HeadScatterShare = 0.03,
                SofteningPerMm = 0.0001,
            };
        return Linac.Generic with
        {
            Name = name,
            EnergyMv = energyMv,
            FluenceMode = fluenceMode,
            SourceAxisDistanceMm = sourceAxisMm,
            Beam = beam,
        };
    }

    private static TextTable Table(TankScan[] scans, (ScanAgreement Cones, ScanAgreement Pencil)[] agreements) =>
        new(
            "Fit: points within 2 % and 2 mm, and RMS difference in percent of the axis. "
                + $"Depth doses count from {TankScan.BuildUpMm} mm.",
            [
                "Field",
                "Scan",
                Column.Number("Collapsed cone"),
                Column.Number("RMS"),
                Column.Number("SVD"),
                Column.Number("RMS"),
            ],
            [
                .. scans.Zip(agreements, Cell[] (scan, pair) =>
                    [
                        $"{scan.FieldXMm} x {scan.FieldYMm} mm",
                        scan.Axis == ScanAxis.Depth ? "depth dose" : $"{Spelling.Of(scan.Axis)} at {scan.DepthMm} mm",
                        .. Cells(pair.Cones),
                        .. Cells(pair.Pencil),
                    ]
                ),
            ]
        );

    private static Cell[] Cells(ScanAgreement agreement) =>
        [
            new(
                Words.Percent(agreement.PassRate),
                agreement.PassRate < LeastPassRate ? GoalStatus.Missed : GoalStatus.Reported
            ),
            Words.Value(agreement.RmsPercent, "%"),
        ];
}
