namespace Centile.Geometry;

/// <summary>How the patient lies on the couch (DICOM 0018,5100).</summary>
internal enum PatientPosition
{
    HeadFirstSupine,
    HeadFirstProne,
    HeadFirstDecubitusLeft,
    HeadFirstDecubitusRight,
    FeetFirstSupine,
    FeetFirstProne,
    FeetFirstDecubitusLeft,
    FeetFirstDecubitusRight,
}
