C     THE STEP ROUTINE BY REVERSE COMMUNICATION, IN FIXED FORM.
C     MINIMIZE C'X WITH SUM(X) = 1 AND X >= 0. WITH ONE ROW, THE
C     FACTORIZATION IS THE NUMBER SUM(X/Z).
      PROGRAM REVERS
      USE QNIPM
      INTEGER N, J, ITER, IADV, IREQ
      PARAMETER (N = 20)
      TYPE(QNIPM_STEPPER) QN
      DOUBLE PRECISION C(N), X(N), Y(1), Z(N), X0(N), Z0(N), PIVOT
      DOUBLE PRECISION DX(N), DY(1), DZ(N), AP, AD
      DO 10 J = 1, N
         C(J) = 2 + ABS(J - 7)
         X(J) = 1
         Z(J) = 1
   10 CONTINUE
      Y(1) = 0
      PIVOT = 1
      CALL QN%CREATE(N, 1, 'multisecant', 20)
      CALL QN%SET_OPTION('quasi_newton', 'auto')
C     ONE DIVISION IS NOT WORTH SAVING, SO PRETEND THAT IT IS COSTLY.
C     A REAL HOST LEAVES THIS LINE OUT.
      CALL QN%SET_OPTION('cost_ratio', '100')
      DO 40 ITER = 1, 100
         IF (SUM(X * Z) .LT. 1D-9) GO TO 50
         CALL QN%RECORD(IADV, X, Y, Z, Y(1) + Z - C, [SUM(X) - 1])
         IF (IADV .NE. QNIPM_ADVICE_REUSE) THEN
            X0 = X
            Z0 = Z
            PIVOT = SUM(X0 / Z0)
            CALL QN%FACTORIZED()
         END IF
         CALL QN%BEGIN_STEP()
   20    CALL QN%RESUME(IREQ, DX, DY, DZ)
         IF (IREQ .EQ. QNIPM_REQUEST_DONE) GO TO 30
C        THE BACKSOLVE, IN PLACE.
         DY(1) = (DY(1) + SUM((X0 * DX - DZ) / Z0)) / PIVOT
         DO 25 J = 1, N
            AP = DX(J) - DY(1)
            DX(J) = (DZ(J) - X0(J) * AP) / Z0(J)
            DZ(J) = AP
   25    CONTINUE
         GO TO 20
   30    CALL QN%GET_STEP_LENGTHS(AP, AD)
         X = X + AP * DX
         Y = Y + AD * DY
         Z = Z + AD * DZ
   40 CONTINUE
   50 WRITE (*, 60) SUM(C * X), ITER - 1, QN%FACTORIZATIONS()
   60 FORMAT ('OBJECTIVE', F10.6, ',', I3, ' STEPS,', I3,
     &        ' FACTORIZATIONS')
      IF (QN%FACTORIZATIONS() .GE. ITER - 1) STOP 1
      CALL QN%DESTROY()
      END
