using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace Centile.Anatomy;

/// <summary>A hash of what was read, so file names, packing and transfer syntax do not change it.</summary>
internal static class CaseFingerprint
{
    public static string Of(CtImage? ct, IReadOnlyList<Structure> structures)
    {
        using IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        void AddText(ref InvariantText text) => hash.AppendData(Encoding.UTF8.GetBytes(Invariant(ref text) + "\n"));

        if (ct is not null)
        {
            AddText($"{ct.Grid.OriginMm} {ct.Grid.SpacingMm} {ct.Grid.CountX} {ct.Grid.CountY} {ct.Position}");
            int size = ct.Grid.CountX * ct.Grid.CountY;
            for (int slice = 0; slice < ct.Grid.CountZ; slice++)
                hash.AppendData(MemoryMarshal.AsBytes(ct.Hounsfield.AsSpan(slice * size, size)));
        }

        foreach (Structure structure in structures)
        {
            Material? material = structure.Override;
            AddText(
                $"{structure.Name}\n{structure.InterpretedType} {material?.DensityGPerCc ?? material?.ElectronDensity} "
                    + $"{material?.StoppingPower}"
            );

            // These add nothing for an ordinary structure, so that the fingerprints in saved runs still match.
            if (material is { ExcitationEv: not null } or { DensityGPerCc: not null, ElectronDensity: not null })
                AddText($"{material.ElectronDensity} {material.ExcitationEv}");
            if (structure.Frame is { } frame)
                AddText($"{frame.Normal}");
            foreach (Contour contour in structure.Drawn)
            {
                AddText($"{contour.ZMm} {contour.VerticesMm.Length}");
                hash.AppendData(MemoryMarshal.AsBytes(contour.VerticesMm.AsSpan()));
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
