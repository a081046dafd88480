namespace Centile.Planning.Vmat;

/// <summary>
/// Turns sectors' fluence into a deliverable arc: the leaves sweep across in one sector and back in the next.
/// </summary>
internal static class ArcSequencer
{
    private const int SamplesPerSegment = 8;

    /// <summary>Rows that need more MU than this many times their sector's brightest beamlet are smoothed.</summary>
    private const double MostModulation = 1.1;

    /// <summary>Writes the arc's part of <paramref name="variables"/>.</summary>
    public static void Sequence(ArcVariables indices, Sector[] sectors, double[] fluenceMu, double[] variables)
    {
        Arc arc = indices.Arc;
        double[] mu = new double[arc.Segments];
        Opening[][] openings = [.. Enumerable.Range(0, arc.Pairs).Select(_ => new Opening[arc.Segments + 1])];
        foreach ((int index, Sector sector) in sectors.Index())
        {
            bool isForward = index % 2 == 0;
            SlidingWindow[] windows = Windows(sector, fluenceMu, isForward);
            double sectorMu = Math.Max(windows.Max(window => window.NeededMu), sector.Segments * indices.Clock.LeastMu);
            mu.AsSpan(sector.FirstSegment, sector.Segments).Fill(sectorMu / sector.Segments);
            for (int pair = 0; pair < arc.Pairs; pair++)
                Follow(windows[pair], sector, sectorMu, isForward, openings[pair]);
        }

        double[] seconds = indices.Clock.Allot(mu, new double[arc.Segments]);
        for (int segment = 0; segment < arc.Segments; segment++)
            variables[indices.Mu(segment)] = Math.Min(mu[segment], indices.Clock.MuRange(seconds[segment]).High);
        double[] reachMm = Array.ConvertAll(seconds, indices.Clock.TravelMm);
        for (int pair = 0; pair < arc.Pairs; pair++)
        {
            (double Left, double Right)[] wanted = Tips(arc, openings[pair]);
            double[] left = WithinReach([.. wanted.Select(tips => tips.Left)], reachMm),
                right = WithinReach([.. wanted.Select(tips => tips.Right)], reachMm);
            for (int point = 0; point <= arc.Segments; point++)
                (variables[indices.Left(point, pair)], variables[indices.Left(point, pair) + 1]) = (
                    left[point],
                    right[point]
                );
        }
    }

    private static SlidingWindow[] Windows(Sector sector, double[] fluenceMu, bool isForward)
    {
        double mostMu = MostModulation * fluenceMu[sector.First..sector.End].Max(),
            leaked = sector.Arc.Linac.Beam.LeafTransmission;
        return
        [
            .. fluenceMu[sector.First..sector.End]
                .Chunk(sector.Columns)
                .Select(beamlets =>
                {
                    double[] row = Array.ConvertAll(beamlets, mu => Math.Max(0, mu - leaked * mostMu) / (1 - leaked));
                    if (!isForward)
                        Array.Reverse(row);
                    for (int pass = 0; pass < row.Length && new SlidingWindow(row).NeededMu > mostMu; pass++)
                        row = Smoothed(row);
                    return new SlidingWindow(row);
                }),
        ];
    }

    /// <summary>Diffusion among the open beamlets, which keeps their sum and leaves the blocked ones dark.</summary>
    private static double[] Smoothed(double[] row)
    {
        double Inflow(int to, int from) =>
            from >= 0 && from < row.Length && row[from] > 0 && row[to] > 0 ? (row[from] - row[to]) / 8 : 0;
        return [.. row.Select((mu, i) => mu + Inflow(i, i - 1) + Inflow(i, i + 1))];
    }

    /// <summary>
    /// A control point takes the mean opening of the half segments beside it, which keeps the area that is lit.
    /// </summary>
    private static void Follow(SlidingWindow window, Sector sector, double sectorMu, bool isForward, Opening[] openings)
    {
        int samples = sector.Segments * SamplesPerSegment;
        for (int sample = 0; sample < samples; sample++)
        {
            ref Opening opening = ref openings[
                sector.FirstSegment + (sample + SamplesPerSegment / 2) / SamplesPerSegment
            ];
            opening.Samples++;
            if (window.NeededMu == 0)
                continue;
            (double trailing, double leading) = window.Tips((sample + 0.5) / samples * sectorMu, sectorMu);
            double fromEdgeMm = (trailing + leading) / 2 * sector.BeamletMm;
            opening.CentresMm += isForward
                ? sector.Arc.Layout.Jaws.X1Mm + fromEdgeMm
                : sector.Arc.Layout.Jaws.X2Mm - fromEdgeMm;
            opening.WidthsMm += (leading - trailing) * sector.BeamletMm;
            opening.OpenSamples++;
        }
    }

    /// <summary>A closed pair waits where it is next or was last open.</summary>
    private static (double Left, double Right)[] Tips(Arc arc, Opening[] openings)
    {
        int[] open = [.. Enumerable.Range(0, openings.Length).Where(point => openings[point].OpenSamples > 0)];
        return
        [
            .. openings.Select(
                (opening, point) =>
                {
                    Opening nearest =
                        open.Length > 0
                            ? openings[open.MinBy(other => Math.Abs(other - point))]
                            : new() { CentresMm = arc.MiddleMm, OpenSamples = 1 };
                    double half = Math.Max(
                        arc.GapMm / 2,
                        opening.WidthsMm / opening.Samples / 2 - arc.Linac.Beam.LeafEndOffsetMm
                    );
                    double centre = Math.Max(
                        arc.RightRangeMm.Low - half,
                        Math.Min(nearest.CentresMm / nearest.OpenSamples, arc.LeftRangeMm.High + half)
                    );
                    return (
                        Math.Clamp(centre - half, arc.LeftRangeMm.Low, arc.LeftRangeMm.High),
                        Math.Clamp(centre + half, arc.RightRangeMm.Low, arc.RightRangeMm.High)
                    );
                }
            ),
        ];
    }

    /// <summary>
    /// The mean of chasing the wanted tips forwards and backwards. Both keep the order and gap of opposed leaves.
    /// </summary>
    private static double[] WithinReach(double[] wantedMm, double[] reachMm)
    {
        double[] forwards = [.. wantedMm],
            backwards = [.. wantedMm];
        for (int early = 0, late = reachMm.Length - 1; late >= 0; early++, late--)
        {
            forwards[early + 1] = Math.Clamp(
                forwards[early + 1],
                forwards[early] - reachMm[early],
                forwards[early] + reachMm[early]
            );
            backwards[late] = Math.Clamp(
                backwards[late],
                backwards[late + 1] - reachMm[late],
                backwards[late + 1] + reachMm[late]
            );
        }

        return [.. forwards.Zip(backwards, (a, b) => (a + b) / 2)];
    }

    /// <summary>Sums over the samples round one control point.</summary>
    private record struct Opening(double CentresMm, double WidthsMm, int OpenSamples, int Samples);
}
