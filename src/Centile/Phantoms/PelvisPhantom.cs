using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Planning;
using static Centile.Phantoms.PhantomGoals;
using static Centile.Phantoms.Shape;

namespace Centile.Phantoms;

/// <summary>
/// A generated male pelvis, with the prostate at the origin, touching the rectum behind and the bladder above.
/// </summary>
internal static class PelvisPhantom
{
    private const string Source = "the generated pelvis";
    private const double FatHu = -95;
    private const double UrineHu = 10;
    private const double SoftTissueHu = 40;
    private const double SpongyBoneHu = 250;
    private const double CompactBoneHu = 900;
    private const double GasHu = -800;

    private static readonly VoxelGrid Grid = new(
        OriginMm: new(-191, -121, -110),
        SpacingMm: new(2, 2, 2.5),
        CountX: 192,
        CountY: 124,
        CountZ: 97
    );
    private static readonly VmatSettings OneArc = new(Linac.Generic.Name, [new(181, 179, GantryRotation.Clockwise)]);

    /// <summary>The errors and most goals are those of the prostate case of Fredriksson et al. (2025).</summary>
    public static Protocol Protocol { get; } =
        new()
        {
            Name = "Generated pelvis with a prostate target, VMAT",
            Source = "the prostate demo",
            Prescriptions = [new("CTV", doseGy: 77, fractions: 35)],
            Uncertainty = new(SystematicSdMm: Vec3.All(2), RandomSdMm: Vec3.All(3), RangeSd: 0),
            Delivery = OneArc,
            Goals =
            [
                Goal("CTV", "D99.8% >= 76.9 Gy"),
                Goal("CTV", "D2% <= 82.4 Gy"),
                Goal("Rectum", "D20% <= 66.7 Gy", priority: 2),
                Goal("Rectum", "D50% <= 42.9 Gy", priority: 2),
                Goal("Rectum", "D75% <= 28.6 Gy", priority: 2),
                Goal("Bladder", "D25% <= 71.4 Gy", priority: 3),
                Goal("Bladder", "D10% <= 72 Gy", priority: 3),
                Goal("Anal canal", "D40% <= 38.1 Gy", priority: 3),
                Goal("Bulb", "Dmean <= 30 Gy", priority: 3),
                Goal("Femur_Head_L", "D5% <= 50 Gy", priority: 3),
                Goal("Femur_Head_R", "D5% <= 50 Gy", priority: 3),
                Goal("Rectum", "Dmean"),
                Goal("Bladder", "Dmean"),
                Goal("External", "Dmean"),
            ],
        };

    public static PatientCase Create(Workers workers)
    {
        Shape scanned = Cuboid(new(new(-190, -120, -111), new(190, 112, 131)));
        Shape flank = Rod(new(72, 6, -140), new(62, 2, 160), 108, 104);
        Shape trunk = flank.Plus(flank.Mirrored(), blendMm: 70);
        Shape body = trunk.Within(scanned);
        Shape bowel = Rod(new(0, 30, -24), new(0, 38, 12), 13, 19)
            .Plus(Rod(new(0, 38, 12), new(4, 52, 55), 19, 16), blendMm: 4)
            .Plus(Rod(new(0, 30, -24), new(0, 42, -56), 12, 10), blendMm: 4);
        Shape belowLevator = Cuboid(new(new(-50, 0, -80), new(50, 80, -28.75)));
        Shape prostate = Ellipsoid(Vec3.Zero, new(24, 20, 22))
            .Plus(Ellipsoid(new(0, 14, 20), new(22, 7, 9)), blendMm: 6)
            .Minus(bowel);
        Shape bladder = Ellipsoid(new(0, -20, 42), new(38, 36, 30)).Minus(prostate);
        Shape bulb = Ellipsoid(new(0, 2, -43), new(10, 14, 8));
        Shape femoralHead = Sphere(new(88, -4, 20), 24);
        Shape pelvicFat = Ellipsoid(new(0, 10, 35), new(52, 68, 75));
        Shape rectalGas = Ellipsoid(new(1, 40, 30), new(8, 6, 12));

        var phantom = new PhantomBuilder(Grid, workers)
            .Fill(body, FatHu)
            .Fill(trunk.Grow(-20), SoftTissueHu)
            .Fill(pelvicFat, FatHu);
        AddBones(phantom, femoralHead);
        return phantom
            .Fill(bowel, SoftTissueHu)
            .Fill(rectalGas, GasHu)
            .Fill(bladder, UrineHu)
            .Fill(prostate, SoftTissueHu)
            .Fill(bulb, SoftTissueHu)
            .Contour("External", body, "EXTERNAL")
            .Contour("CTV", prostate, "CTV")
            .Contour("Rectum", bowel.Minus(belowLevator))
            .Contour("Bladder", bladder)
            .Contour("Anal canal", bowel.Within(belowLevator))
            .Contour("Bulb", bulb)
            .Contour("Femur_Head_L", femoralHead)
            .Contour("Femur_Head_R", femoralHead.Mirrored())
            .Build(Source);
    }

    /// <summary>Spongy bone in a compact shell.</summary>
    private static void AddBones(PhantomBuilder phantom, Shape femoralHead)
    {
        Shape femur = femoralHead
            .Plus(Rod(new(92, -2, 16), new(126, 8, -14), 16, 20), blendMm: 6)
            .Plus(Rod(new(126, 8, -14), new(112, 2, -130), 20, 15));
        Shape pubis = Rod(new(8, -46, -4), new(62, -26, 18), 10, 11)
            .Plus(Rod(new(8, -44, -10), new(56, 36, -40), 7, 13));
        Shape hip = Ellipsoid(new(76, 0, 30), new(24, 36, 36))
            .Plus(Rod(new(56, 36, -40), new(68, 24, 20), 13, 12), blendMm: 6)
            .Plus(Ellipsoid(new(82, 14, 100), new(12, 56, 60)), blendMm: 10)
            .Plus(pubis, blendMm: 6)
            .Minus(femoralHead.Grow(3));
        Shape sacrum = Rod(new(0, 76, 10), new(0, 88, 70), 5, 10)
            .Plus(Ellipsoid(new(0, 76, 112), new(50, 16, 44)), blendMm: 10);
        Shape[] bones = [femur, femur.Mirrored(), hip, hip.Mirrored(), sacrum];
        foreach (Shape bone in bones)
            phantom.Fill(bone, CompactBoneHu).Fill(bone.Grow(-2.5), SpongyBoneHu);
    }
}
